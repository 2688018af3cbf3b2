# Shell tests skip themselves where their feature is not built or their tool is not installed.
shell_tests = tests/command.sh tests/files.sh tests/hosts.sh \
	tests/opencl.sh tests/cuda.sh tests/mpi.sh tests/lapack.sh tests/switching.sh tests/scalapack.sh
TESTS = $(shell_tests)
TEST_EXTENSIONS = .sh
SH_LOG_COMPILER = bash
AM_TESTS_ENVIRONMENT = export SOURCE='$(abs_srcdir)' BUILD='$(abs_builddir)';
EXTRA_DIST += $(shell_tests) tests/common.sh tests/devices.sh tests/installed.sh tests/leaks.supp \
	tests/ranks.sh tests/programs/batch.c tests/programs/for_oclgrind.c tests/programs/halves.c tests/programs/host.c tests/programs/trampoline.c tests/programs/scalapack.c tests/fuzz/readers.c tests/fuzz/settings.c tests/fuzz/seeds.py

check_PROGRAMS =
if CUNIT
check_PROGRAMS += tests/unit
TESTS += tests/unit
else
check-local:
	@echo "make check needs CUnit: install libcunit1-dev and configure again" >&2; exit 1
endif
tests_unit_SOURCES = \
	tests/dense.c tests/main.c tests/support.c tests/support.h tests/test_arguments.c \
	tests/test_band.c tests/test_batches.c tests/test_device.c tests/test_dialects.c \
	tests/test_faults.c tests/test_functions.c tests/test_harsh_hosts.c tests/test_host.c \
	tests/test_jobs.c tests/test_kernels.c tests/test_overlaps.c tests/test_readers.c \
	tests/test_graded.c tests/test_limits.c tests/test_rest.c tests/test_svd.c \
	tests/test_small.c tests/test_small_faults.c tests/test_threads.c \
	 tests/test_spectra.c tests/test_trials.c
tests_unit_LDADD = libio.la libcore.la $(CUNIT_LIBS)

if MPI
check_PROGRAMS += tests/distributed
tests_distributed_SOURCES = examples/distributed.c
tests_distributed_LDADD = libqeig.la $(MPI_LIBS) -lm
endif

if CUDA
# -rpath makes libtool build a shared object. It is never installed.
check_LTLIBRARIES = tests/mock_cuda.la
tests_mock_cuda_la_SOURCES = tests/mock_cuda/device.h tests/mock_cuda/runtime.c \
	tests/mock_cuda/memory.c tests/mock_cuda/kernels.c
tests_mock_cuda_la_LDFLAGS = -module -avoid-version -rpath /nowhere
tests_mock_cuda_la_LIBADD = $(LAPACK_LIBS) -lm
endif
