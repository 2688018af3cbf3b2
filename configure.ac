AC_PREREQ([2.69])
AC_INIT([qeig], m4_normalize(m4_include([VERSION])))
AC_CONFIG_SRCDIR([include/qeig.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_HEADERS([config.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

dnl current:revision:age, by libtool's rules
AC_SUBST([LIBRARY_VERSION], [2:0:2])

AC_PROG_CC
AM_PROG_AR
: ${ARFLAGS=cr}
AC_SUBST([ARFLAGS])
LT_INIT([disable-static])
m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg-config is missing: install the package pkg-config])])
PKG_PROG_PKG_CONFIG

QEIG_VECTOR_UNITS
QEIG_CPU_LIBRARIES
QEIG_STARPU
QEIG_CHECK_CUDA
QEIG_CHECK_OPENCL
QEIG_CHECK_MPI

PKG_CHECK_MODULES([ZLIB], [zlib], [], [QEIG_MISSING([zlib], [zlib1g-dev])])
QEIG_FILE_FORMAT([npz], [NPZ], [libzip], [libzip-dev])
QEIG_FILE_FORMAT([matlab], [MATLAB], [matio], [libmatio-dev])
QEIG_FILE_FORMAT([hdf5], [HDF5], [hdf5], [libhdf5-dev])
PKG_CHECK_MODULES([CUNIT], [cunit], [have_cunit=yes],
  [have_cunit=no; AC_MSG_WARN([make check needs CUnit: install the package libcunit1-dev])])
AM_CONDITIONAL([CUNIT], [test $have_cunit = yes])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
AS_IF([test "$enable_werror" = yes], [AC_SUBST([WERROR], [-Werror])])

AC_CONFIG_FILES([Makefile qeig.pc qeig-lapack.pc qeig-scalapack.pc qeig-scalapack-static.pc])
AC_OUTPUT
AC_MSG_NOTICE([qeig $VERSION: $starpu_module, CUDA $enable_cuda, OpenCL $enable_opencl, MPI $enable_mpi, .npz $enable_npz, .mat $enable_matlab, HDF5 $enable_hdf5])
