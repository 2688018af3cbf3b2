dnl QEIG_MISSING(WHAT, DEBIAN-PACKAGE)
AC_DEFUN([QEIG_MISSING], [AC_MSG_ERROR([$1 is missing: install the package $2])])

dnl Every x86-64 build has all three sets of vector kernels. OpenMP shares a kernel among the cores
dnl of one worker.
AC_DEFUN([QEIG_VECTOR_UNITS], [
  AC_CHECK_DECL([__x86_64__], [x86_64=yes], [x86_64=no])
  AM_CONDITIONAL([X86_64], [test $x86_64 = yes])
  AC_OPENMP
])

dnl BLIS exports BLAS symbols too. LAPACK comes first on the link line, so that it finds the BLAS
dnl that it was built with, and a host program's BLAS calls do not move to BLIS.
AC_DEFUN([QEIG_CPU_LIBRARIES], [
  PKG_CHECK_MODULES([HWLOC], [hwloc >= 2], [], [QEIG_MISSING([hwloc 2], [libhwloc-dev])])
  AC_ARG_VAR([LAPACK_LIBS], [linker flags for LAPACK])
  AC_ARG_VAR([BLIS_LIBS], [linker flags for BLIS])
  saved_LIBS=$LIBS
  LIBS=$LAPACK_LIBS
  AC_SEARCH_LIBS([dstedc_], [openblas lapack], [LAPACK_LIBS=$LIBS],
    [QEIG_MISSING([LAPACK], [libopenblas-dev])])
  LIBS=$BLIS_LIBS
  AC_CHECK_HEADER([blis.h], [], [QEIG_MISSING([BLIS], [libblis-dev (or name its folder in CPPFLAGS)])])
  AC_SEARCH_LIBS([bli_gemmt_ex], [blis], [BLIS_LIBS=$LIBS],
    [QEIG_MISSING([BLIS 0.8 or later], [libblis-dev])], [-lm -pthread])
  LIBS=$saved_LIBS
])

AC_DEFUN([QEIG_STARPU], [
  AC_ARG_WITH([starpu], [AS_HELP_STRING([--with-starpu=VERSION], [use StarPU 1.3 or 1.4])])
  starpu_version=
  for version in ${with_starpu:-1.4 1.3}; do
    PKG_CHECK_EXISTS([starpu-$version], [starpu_version=$version; break])
  done
  AS_IF([test -z "$starpu_version"], [QEIG_MISSING([StarPU 1.4 or 1.3], [libstarpu-dev])])
  starpu_module=starpu-$starpu_version
  PKG_CHECK_MODULES([STARPU], [$starpu_module])
  dnl Its headers are not ours to lint, and a StarPU in a prefix must also be found at run time.
  STARPU_CFLAGS=`echo " $STARPU_CFLAGS" | sed 's/ -I/ -isystem /g'`
  starpu_libdir=`$PKG_CONFIG --variable=libdir $starpu_module`
  AS_CASE([$starpu_libdir], [/usr/lib*|/lib*|""], [],
    [STARPU_LIBS="$STARPU_LIBS -Wl,-rpath,$starpu_libdir"])
])

dnl QEIG_STARPU_HAS(MACRO, IF-SO, IF-NOT)
AC_DEFUN([QEIG_STARPU_HAS], [
  saved_CPPFLAGS=$CPPFLAGS
  CPPFLAGS="$CPPFLAGS $STARPU_CFLAGS"
  AC_CHECK_DECL([$1], [$2], [$3], [[#include <starpu_config.h>]])
  CPPFLAGS=$saved_CPPFLAGS
])

dnl QEIG_SETTLE(feature, FEATURE): on if nothing is in $lacking; an error if it was asked for.
AC_DEFUN([QEIG_SETTLE], [
  AS_IF([test -n "$lacking" && test "$enable_$1" = yes], [AC_MSG_ERROR([--enable-$1 needs $lacking])],
        [test -n "$lacking" || test "$enable_$1" = no], [enable_$1=no],
        [enable_$1=yes; AC_DEFINE([QEIG_$2], [1], [built with $2])])
  AM_CONDITIONAL([$2], [test $enable_$1 = yes])
])

AC_DEFUN([QEIG_CHECK_CUDA], [
  AC_ARG_ENABLE([cuda], [AS_HELP_STRING([--enable-cuda], [CUDA codelets (default: if StarPU has CUDA)])])
  AC_ARG_VAR([NVCC], [the CUDA compiler])
  AC_ARG_VAR([NVCCFLAGS], [its flags (default: -O2 -arch=all-major)])
  : ${NVCCFLAGS=-O2 -arch=all-major}
  lacking=
  AC_PATH_PROG([NVCC], [nvcc], [], [$PATH:/usr/local/cuda/bin])
  AS_IF([test -z "$NVCC"], [lacking="nvcc: install the package nvidia-cuda-toolkit"])
  QEIG_STARPU_HAS([STARPU_USE_CUDA], [], [lacking="a StarPU with CUDA: scripts/build-starpu builds one"])
  QEIG_SETTLE([cuda], [CUDA])
  AS_IF([test $enable_cuda = yes], [
    cuda_root=`realpath "$NVCC" | sed 's,/bin/[[^/]]*$,,'`
    AC_SUBST([CUDA_CFLAGS], ["-idirafter $cuda_root/include"])
    AC_SUBST([CUDA_LIBS], ["-L$cuda_root/lib64 -Wl,-rpath,$cuda_root/lib64 -lcublas -lcudart -lstdc++"])])
])

AC_DEFUN([QEIG_CHECK_OPENCL], [
  AC_ARG_ENABLE([opencl], [AS_HELP_STRING([--enable-opencl], [OpenCL codelets (default: if CLBlast is found)])])
  lacking=
  AC_CHECK_LIB([clblast], [CLBlastDgemm], [:],
    [lacking="CLBlast: install the packages libclblast-dev and ocl-icd-opencl-dev"], [-lOpenCL])
  QEIG_STARPU_HAS([STARPU_USE_OPENCL], [], [lacking="a StarPU with OpenCL"])
  QEIG_SETTLE([opencl], [OPENCL])
  AS_IF([test $enable_opencl = yes], [AC_SUBST([OPENCL_LIBS], ["-lclblast -lOpenCL"])])
])

AC_DEFUN([QEIG_CHECK_MPI], [
  AC_ARG_ENABLE([mpi], [AS_HELP_STRING([--enable-mpi], [run on several nodes with StarPU-MPI])],
    [], [enable_mpi=no])
  lacking=
  AS_IF([test $enable_mpi = yes], [
    PKG_CHECK_MODULES([STARPU_MPI], [starpumpi-$starpu_version], [],
      [lacking="StarPU-MPI: install the package libstarpu-dev"])
    for mpi_module in mpi-c ompi-c mpich; do
      PKG_CHECK_EXISTS([$mpi_module], [break])
    done
    PKG_CHECK_MODULES([MPI], [$mpi_module], [],
      [lacking="MPI: install the package libopenmpi-dev, or set MPI_CFLAGS and MPI_LIBS"])
    MPI_CFLAGS=`echo " $MPI_CFLAGS" | sed 's/ -I/ -isystem /g'`])
  QEIG_SETTLE([mpi], [MPI])
])

dnl QEIG_FILE_FORMAT(format, FORMAT, MODULE, DEBIAN-PACKAGE): a library that only the command links.
AC_DEFUN([QEIG_FILE_FORMAT], [
  AC_ARG_ENABLE([$1], [AS_HELP_STRING([--enable-$1], [$1 files (default: if $3 is found)])])
  lacking=
  PKG_CHECK_MODULES([$2], [$3], [], [lacking="$3: install the package $4"])
  QEIG_SETTLE([$1], [$2])
  AS_IF([test $enable_$1 = yes], [
    FORMAT_CFLAGS="$FORMAT_CFLAGS `echo " $$2_CFLAGS" | sed 's/ -I/ -isystem /g'`"
    FORMAT_LIBS="$FORMAT_LIBS $$2_LIBS"])
  AC_SUBST([FORMAT_CFLAGS])
  AC_SUBST([FORMAT_LIBS])
])
