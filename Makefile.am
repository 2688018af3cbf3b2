ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include -I$(srcdir)/src -I$(srcdir) \
	$(STARPU_CFLAGS) $(HWLOC_CFLAGS) $(CUDA_CFLAGS) $(MPI_CFLAGS) $(ZLIB_CFLAGS) $(FORMAT_CFLAGS) \
	$(CUNIT_CFLAGS)
plain_flags = -std=c11 -pthread -Wall -Wextra $(WERROR) -ftree-vectorize -fno-math-errno
AM_CFLAGS = $(plain_flags) $(OPENMP_CFLAGS)

include_HEADERS = include/qeig.h include/qeig.f90
lib_LTLIBRARIES = libqeig.la libqeig_lapack.la
bin_PROGRAMS = qeig
dist_man_MANS = docs/qeig.1
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = qeig.pc qeig-lapack.pc
cmakedir = $(libdir)/cmake/qeig
cmake_DATA = qeigConfig.cmake qeigConfigVersion.cmake
configsdir = $(pkgdatadir)/configs
dist_configs_DATA = \
	configs/calibration.env configs/cpu-only.env configs/one-gpu.env \
	configs/several-gpus.env configs/shared-node.env
nobase_dist_doc_DATA = README.md LICENSE NEWS CITATION.cff CONTRIBUTING.md docs/api.md docs/building.md docs/command.md \
	docs/files.md docs/methods.md docs/mpi.md docs/performance.md docs/trust.md docs/tuning.md \
	docs/other-methods.md docs/switching.md docs/graph.svg docs/paper.svg docs/scaling.svg
examplesdir = $(docdir)/examples
dist_examples_DATA = examples/chain.c examples/chain.f90 examples/chain.py examples/distributed.c \
	examples/modular.f90 examples/CMakeLists.txt
dist_examples_SCRIPTS = examples/lattice

# The tests link the core itself, to reach its insides. The command uses the public library.
noinst_LTLIBRARIES = libbase.la libcore.la libio.la libportable.la
BUILT_SOURCES =
CLEANFILES = $(cmake_DATA) $(BUILT_SOURCES) $(EXTRA_PROGRAMS)

libbase_la_SOURCES = \
	src/base/arithmetic.h src/base/call_counts.h src/base/clock.h src/base/entry.h \
	src/base/error.c src/base/error.h src/base/forest.h src/base/lapack.h src/base/layout.h \
	src/base/order.c src/base/order.h src/base/quota.c src/base/quota.h src/base/scalar.h \
	src/base/settings.h src/base/text.c src/base/text.h src/base/slice.h src/base/tuning.h
libbase_la_LIBADD = -lm

step_headers = codelets/chain/team.h codelets/chain/team_basis.h codelets/chain/steps.h
libcore_la_SOURCES = \
	src/api/arguments.c src/api/batch_call.c src/api/batch_call.h src/api/batch_ranks.c \
	 src/api/call.c src/api/context.c src/api/context.h \
	src/api/eigh.c src/api/feasible.c src/api/info.c src/api/jobs.c src/api/options.c \
	src/api/grading.c src/base/gain.c src/base/gain.h src/api/report.c src/api/scan.c src/api/small_call.c \
	src/api/small_pairs.c src/api/tridiagonal_call.c \
	src/jobs/small.c src/jobs/small.h src/jobs/eig.c src/jobs/expm.c src/jobs/expm_series.c \
	src/jobs/expm_series.h src/jobs/function.c src/jobs/job.c src/jobs/job.h src/jobs/pairs.c \
	src/jobs/pairs.h src/jobs/pencil.c src/jobs/pencil.h src/jobs/projector.c \
	src/jobs/graded.c src/jobs/graded.h src/jobs/scalar_function.c src/jobs/scalar_function.h src/jobs/svd.c src/jobs/standard_form.c \
	src/methods/band/back.c src/methods/band/back.h src/methods/band/band.c \
	src/methods/band/band.h src/methods/band/banded.c src/methods/band/banded.h \
	src/methods/band/chase.c src/methods/band/chase.h src/methods/band/similarity.c \
	src/methods/band/similarity.h src/methods/band/merge.c src/methods/band/merge.h \
	src/methods/band/band_input.c src/methods/band/band_input.h \
	src/methods/band/delay.c src/methods/band/sharing.c src/methods/band/sharing.h \
	src/methods/band/panel.c src/methods/band/pass.c src/methods/band/reduce.c \
	src/methods/band/reduce.h src/methods/band/reduction.h src/methods/band/rest.c \
	src/methods/band/singular_vectors.c src/methods/band/singular_vectors.h src/methods/band/svd.c \
	src/methods/band/two_sides.c src/methods/band/two_sides.h src/numerics/singular.c src/numerics/singular.h \
	codelets/cpu/augment.c src/methods/band/rest.h src/methods/band/shapes.c src/methods/band/shapes.h \
	src/methods/band/inverse_iteration.c src/methods/band/inverse_iteration.h src/methods/band/values.c \
	src/methods/band/values.h src/methods/band/vectors.c src/methods/band/vectors.h \
	src/methods/split/basis.c src/methods/split/basis.h src/methods/split/chain.c \
	src/methods/split/chain.h src/methods/split/plan.c src/methods/split/plan.h \
	src/methods/split/seam.c src/methods/split/seam.h src/methods/split/split.c \
	src/methods/split/split.h \
	src/methods/trials/filter.c src/methods/trials/filter.h src/methods/trials/trials.c \
	src/methods/trials/trials.h \
	src/numerics/certificate.c src/numerics/certificate.h src/numerics/components.c \
	src/numerics/components.h src/numerics/compose.c src/numerics/compose.h \
	src/numerics/deflate.c src/numerics/deflate.h src/numerics/density.c src/numerics/density.h \
	src/numerics/eigen.c src/numerics/eigen.h src/numerics/guess.c src/numerics/guess.h \
	src/numerics/norm.c src/numerics/norm.h src/numerics/orthonormal.c \
	src/numerics/orthonormal.h src/numerics/refine.c src/numerics/refine.h src/numerics/survey.c \
	src/numerics/survey.h src/numerics/taylor.c src/numerics/taylor.h src/numerics/tridiagonal.c \
	src/numerics/tridiagonal.h src/numerics/leaf.c src/numerics/leaf.h src/numerics/levels.c \
	src/numerics/levels.h \
	src/tile/entrywise.c src/tile/exchange.c src/tile/exchange.h src/tile/factor.c \
	src/tile/mat.h src/tile/multiply.c src/tile/read.c src/tile/select.c src/tile/store.c \
	src/tile/store.h src/tile/triangular.c src/tile/small_tasks.c src/tile/small_tasks.h \
	src/tile/band_tasks.c src/tile/band_tasks.h \
	src/tile/placement.h src/tile/reduction_tasks.c codelets/band_arguments.h \
	codelets/band.h codelets/batch.h codelets/codelets.c codelets/codelets.h \
	codelets/device_kernels.c codelets/device_workers.c codelets/devices.h codelets/entrywise.h \
	codelets/copies.c codelets/copies.h codelets/launch.c codelets/launch.h codelets/record.c codelets/record.h codelets/submit.c \
	codelets/task.h codelets/tile.c codelets/tile.h codelets/device_trials.h src/base/views.h \
	codelets/chain/join.c codelets/chain/kernels.h codelets/chain/kit.c codelets/chain/kit.h \
	codelets/chain/panel.c codelets/chain/reconstruct.c $(step_headers) \
	codelets/cpu/bisect.c codelets/cpu/blis_calls.c \
	codelets/cpu/blis_calls.h codelets/cpu/chase.c codelets/cpu/column_loops.h \
	codelets/cpu/columns.c codelets/cpu/columns.h codelets/cpu/connect.c \
	codelets/cpu/entrywise.c codelets/cpu/factors.c codelets/cpu/filter.c \
	codelets/cpu/hardware.c codelets/cpu/kernels.h codelets/cpu/packed.c \
	codelets/cpu/packed.h codelets/cpu/pass.c codelets/cpu/products.c \
	codelets/cpu/scratch.c codelets/cpu/scratch.h codelets/cpu/share.c \
	codelets/cpu/small/begin.c codelets/cpu/small/certify.c codelets/cpu/small/operators.c \
	codelets/cpu/small/divide.c codelets/cpu/small/divide.h codelets/cpu/small/iteration.c codelets/cpu/small/overlap.c codelets/cpu/small/rest.c \
	codelets/cpu/small/secular.c codelets/cpu/small/small.h codelets/cpu/small/solve.c codelets/cpu/small/tasks.c codelets/cpu/small/values.c \
	codelets/cpu/share.h codelets/cpu/cholesky_qr.c codelets/cpu/steps.c \
	codelets/cpu/thin.c codelets/cpu/three_products.c codelets/cpu/transfer.c \
	codelets/cpu/units.c codelets/cpu/units.h codelets/cpu/windows.h \
	src/runtime/blas.c src/runtime/blas.h src/runtime/coroutine.c src/runtime/coroutine.h \
	src/runtime/engine.c src/runtime/engine.h src/runtime/environment.c \
	src/runtime/environment.h src/runtime/fibers.c src/runtime/guest.c src/runtime/guest.h \
	src/runtime/gpus.c src/runtime/gpus.h src/runtime/imports.c src/runtime/imports.h \
	src/runtime/neighbours.c src/runtime/neighbours.h \
	src/runtime/machine.c src/runtime/machine.h src/runtime/model_files.c \
	src/runtime/model_files.h src/runtime/models.c src/runtime/models.h \
	src/runtime/pool.c src/runtime/pool.h src/runtime/placement.c src/runtime/placement.h src/runtime/ranks.h \
	src/runtime/run.c src/runtime/run.h src/runtime/run_state.h src/runtime/tally.c \
	src/runtime/tally.h src/runtime/variables.c src/runtime/variables.h src/runtime/workers.c \
	src/runtime/workers.h
libcore_la_LIBADD = libbase.la libportable.la $(LAPACK_LIBS) $(BLIS_LIBS) $(STARPU_LIBS) \
	$(HWLOC_LIBS) $(CUDA_LIBS) $(OPENCL_LIBS) -ldl

# The same sources are compiled once for each vector unit.
vector_sources = \
	codelets/cpu/vector/band_complex.c codelets/cpu/vector/band_real.c \
	codelets/cpu/vector/cells.h codelets/cpu/vector/chase.h codelets/cpu/vector/lanes.h \
	codelets/cpu/vector/names.h codelets/cpu/vector/products.h \
	codelets/cpu/vector/products_double.c codelets/cpu/vector/products_float.c \
	codelets/cpu/vector/sturm.h codelets/cpu/vector/table.c codelets/cpu/vector/thin.h \
	codelets/cpu/vector/three.h codelets/cpu/vector/band_solves.h codelets/cpu/vector/twisted.h \
	codelets/cpu/vector/band_lanes.h codelets/cpu/vector/dense_complex.c codelets/cpu/vector/dense_real.c \
	codelets/cpu/vector/groups.h codelets/cpu/vector/householder.h codelets/cpu/vector/jacobi.h \
	codelets/cpu/vector/jacobi_eig.h codelets/cpu/vector/jacobi_svd.h codelets/cpu/vector/small.c \
	codelets/cpu/vector/secular.h codelets/cpu/vector/small_kernels.h \
	codelets/cpu/vector/unit.h
vector_flags = $(AM_CFLAGS) -ffp-contract=fast
libportable_la_SOURCES = $(vector_sources)
libportable_la_CFLAGS = $(vector_flags)
if X86_64
noinst_LTLIBRARIES += libavx2.la libavx512.la
libcore_la_LIBADD += libavx2.la libavx512.la
libavx2_la_SOURCES = $(vector_sources)
libavx2_la_CFLAGS = $(vector_flags) -DUNIT=avx2 -DVECTOR_BYTES=32 -mavx2 -mfma
libavx512_la_SOURCES = $(vector_sources)
libavx512_la_CFLAGS = $(vector_flags) -DUNIT=avx512 -DVECTOR_BYTES=64 -mavx512f -mavx512dq -mfma
endif

if MPI
libcore_la_SOURCES += src/runtime/ranks_mpi.c src/runtime/pacer.c src/runtime/pacer.h \
	src/runtime/shutdown.c src/runtime/shutdown.h
libcore_la_LIBADD += $(STARPU_MPI_LIBS) $(MPI_LIBS)
else
libcore_la_SOURCES += src/runtime/ranks_none.c
endif

if CUDA
libcore_la_SOURCES += codelets/cuda/kernels.c codelets/cuda/launches.h codelets/cuda/entrywise.cu \
	codelets/cuda/steps.cu codelets/cuda/trials.cu
endif
codelets/cuda/entrywise.lo codelets/cuda/steps.lo codelets/cuda/trials.lo: src/base/entry.h \
	codelets/band.h $(step_headers) codelets/entrywise.h codelets/device_trials.h codelets/cuda/launches.h
.cu.lo:
	$(AM_V_GEN)$(LIBTOOL) $(AM_V_lt) --tag=CC --mode=compile $(srcdir)/scripts/nvcc-for-libtool \
		$(NVCC) $(NVCCFLAGS) -I$(srcdir) -I$(srcdir)/src -c -o $@ $<

if OPENCL
libcore_la_SOURCES += codelets/opencl/kernels.c
BUILT_SOURCES += opencl_entrywise.inc opencl_steps.inc opencl_trials.inc
endif
as_numbers = cat $^ | od -An -v -td1 | sed 's/[0-9][0-9]*/&,/g' >$@
opencl_entrywise.inc: src/base/entry.h codelets/entrywise.h codelets/opencl/entrywise.cl
	$(AM_V_GEN)$(as_numbers)
opencl_steps.inc: src/base/entry.h codelets/band.h $(step_headers) codelets/opencl/steps.cl
	$(AM_V_GEN)$(as_numbers)
opencl_trials.inc: src/base/entry.h codelets/band.h codelets/device_trials.h codelets/opencl/trials.cl
	$(AM_V_GEN)$(as_numbers)

libqeig_la_SOURCES =
libqeig_la_LIBADD = libcore.la
# It is never unloaded: StarPU and BLIS keep addresses of ours.
libqeig_la_LDFLAGS = -version-info $(LIBRARY_VERSION) -export-symbols-regex '^qeig_' -no-undefined \
	-Wl,-z,nodelete

driver_sources = src/lapack/linkage.c src/lapack/linkage.h src/lapack/policy.c src/lapack/policy.h \
	src/lapack/record.c src/lapack/record.h src/lapack/sightings.c src/lapack/pointers.h
libqeig_lapack_la_SOURCES = $(driver_sources) src/lapack/arguments.c src/lapack/course.c \
	src/lapack/drivers.h src/base/gain.c src/lapack/packed.c src/lapack/serve.c src/lapack/symbols.c
libqeig_lapack_la_CFLAGS = $(plain_flags) -fvisibility=hidden
libqeig_lapack_la_LIBADD = -ldl -lm
libqeig_lapack_la_LDFLAGS = -version-info 2:0:2 -no-undefined -Wl,-z,nodelete

# The Python package's extension. Python's own functions are the interpreter's to provide.
lib_LTLIBRARIES += libqeig_python.la
libqeig_python_la_SOURCES = python/extension/arguments.c python/extension/arguments.h \
	python/extension/jobs.c python/extension/module.c python/extension/stable_abi.h
libqeig_python_la_CFLAGS = $(plain_flags) -fvisibility=hidden
libqeig_python_la_LIBADD = libqeig.la
libqeig_python_la_LDFLAGS = -version-info 0:0:0

# BLACS is left undefined: it must be the program's own.
if MPI
lib_LTLIBRARIES += libqeig_scalapack.la
pkgconfig_DATA += qeig-scalapack.pc qeig-scalapack-static.pc
libqeig_scalapack_la_SOURCES = $(driver_sources) src/scalapack/course.c src/scalapack/drivers.h \
	src/scalapack/grid.c src/scalapack/serve.c src/scalapack/symbols.c src/scalapack/threads.c
lib_LIBRARIES = libqeig_scalapack_static.a
libqeig_scalapack_static_a_SOURCES = $(libqeig_scalapack_la_SOURCES)
libqeig_scalapack_static_a_CFLAGS = $(libqeig_scalapack_la_CFLAGS) -fPIC -DWRAPPING
libqeig_scalapack_la_CFLAGS = $(plain_flags) -fvisibility=hidden
libqeig_scalapack_la_LIBADD = $(MPI_LIBS) -ldl -lm
libqeig_scalapack_la_LDFLAGS = -version-info 0:0:0 -Wl,-z,lazy
endif

libio_la_SOURCES = \
	src/io/catalogue.c src/io/catalogue.h src/io/cells.c src/io/cells.h src/io/delimited.c \
	src/io/fields.c src/io/fields.h src/io/form.c src/io/form.h src/io/formats.h src/io/grid.c \
	src/io/grid.h src/io/hdf5.c src/io/market.c src/io/matlab.c src/io/npy.c src/io/npz.c \
	src/io/numerals.c src/io/numerals.h src/io/octave.c src/io/output.c src/io/output.h \
	src/io/plot.c src/io/read.c src/io/read.h src/io/source.c src/io/source.h src/io/sparse.c \
	src/io/sparse.h src/io/symmetry.c src/io/symmetry.h src/io/table.c src/io/table.h \
	src/io/text_column.c src/io/text_column.h src/io/write.c src/io/write.h
libio_la_LIBADD = $(ZLIB_LIBS) $(FORMAT_LIBS)

qeig_SOURCES = \
	src/cli/arguments.c src/cli/arguments.h src/cli/stack.c src/cli/commands.h src/cli/exec.c \
	src/cli/exec.h src/cli/exec_hosts.c src/cli/exec_summary.c \
	src/cli/inputs.c src/cli/loading.c src/cli/main.c src/cli/outputs.c src/cli/solve.c \
	src/cli/team.c src/cli/team.h src/cli/terminal.c src/cli/tune.c src/cli/usage.c
qeig_LDADD = libio.la libbase.la libqeig.la $(MPI_LIBS) -ldl

# Made here, since only make knows the folders in full.
$(cmake_DATA): %.cmake: cmake/%.cmake.in Makefile
	$(AM_V_GEN)sed -e 's|@VERSION[@]|$(VERSION)|' \
		-e "s|@INCLUDES[@]|$$(realpath -ms --relative-to='$(cmakedir)' '$(includedir)')|" $< >$@

EXTRA_DIST = docs/graph.dot codelets/opencl/entrywise.cl codelets/opencl/steps.cl \
	codelets/opencl/trials.cl .clang-format .clang-tidy pyproject.toml setup.py MANIFEST.in \
	scripts/build-starpu scripts/build.sh scripts/nvcc-for-libtool scripts/packages.sh \
	scripts/check-devices scripts/sanitize scripts/campaign scripts/check-includes scripts/run scripts/test scripts/lint scripts/fuzz scripts/build-wheel scripts/test-bare-root \
	cmake/qeigConfig.cmake.in cmake/qeigConfigVersion.cmake.in \
	python/tests/test_api.py python/tests/test_files.py \
	python/tests/test_install.py python/qeig/__init__.py python/qeig/_library.py \
	python/qeig/_arguments.py python/qeig/_decompositions.py python/qeig/_functions.py \
	python/qeig/_patch.py python/qeig/_routes.py python/qeig/_stacks.py python/qeig/__main__.py python/tests/test_patch.py \
	python/qeig/torch.py python/qeig/_spectral.py python/tests/test_torch.py \
	python/tests/test_differential.py python/qeig/py.typed

include tests/Makefile.inc
include bench/Makefile.inc
