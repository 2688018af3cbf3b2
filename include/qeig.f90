! qeig's C library for Fortran. Compile this file with your program: a compiled module suits only
! one compiler. qeig.h says what each function does. Where it takes NULL, leave the argument out.
module qeig
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: qeig_eigh, qeig_matrix, qeig_create, qeig_destroy, qeig_set, qeig_message, qeig_report
  public :: qeig_figure, qeig_eig, qeig_eig_index, qeig_eig_range, qeig_eig_batch, qeig_function
  public :: qeig_expm, qeig_projector_below, qeig_projector_count, qeig_density_at, qeig_density_for
  public :: qeig_svd, qeig_svd_full

  integer(c_int), parameter, public :: qeig_ok = 0, qeig_error_argument = 1, qeig_error_input = 2, &
      qeig_error_accuracy = 3, qeig_error_memory = 4, qeig_error_runtime = 5, qeig_cancelled = 6
  integer(c_int), parameter, public :: qeig_float = 0, qeig_double = 1, qeig_complex_float = 2, &
      qeig_complex_double = 3

  type, bind(c) :: qeig_matrix
    integer(c_int) :: type
    integer(c_int64_t) :: rows, cols
    type(c_ptr) :: data
    integer(c_int64_t) :: ld
  end type

  ! qeig_matrix(a) views an array that has the attribute target. It may be a block of a larger one,
  ! but a view that skips rows or runs backwards is refused by the job that gets it.
  interface qeig_matrix
    module procedure view_s, view_d, view_c, view_z
  end interface

  ! status = qeig_eigh(a, values [, vectors] [, uplo] [, certificate]), from the lower triangle
  ! unless uplo is 'U'.
  interface qeig_eigh
    module procedure eigh_s, eigh_d, eigh_c, eigh_z
  end interface

  interface
    type(c_ptr) function qeig_create() bind(c)
      import
    end function
    subroutine qeig_destroy(context) bind(c)
      import
      type(c_ptr), value :: context
    end subroutine
    integer(c_int) function qeig_eig(context, uplo, a, overlap, values, vectors) bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a
      type(qeig_matrix), intent(in), optional :: overlap, vectors
      real(c_double), intent(inout) :: values(*)
    end function
    integer(c_int) function qeig_eig_index(context, uplo, a, overlap, first, last, values, vectors) &
        bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a
      type(qeig_matrix), intent(in), optional :: overlap, vectors
      integer(c_int64_t), value :: first, last
      real(c_double), intent(inout) :: values(*)
    end function
    integer(c_int) function qeig_eig_range(context, uplo, a, overlap, low, high, found, values, vectors) &
        bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a
      type(qeig_matrix), intent(in), optional :: overlap, vectors
      real(c_double), value :: low, high
      integer(c_int64_t), intent(inout) :: found
      real(c_double), intent(inout) :: values(*)
    end function
    integer(c_int) function qeig_eig_batch(context, uplo, a, stride, count, values, vectors, vector_stride, statuses) &
        bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a
      integer(c_int64_t), value :: stride, count, vector_stride
      real(c_double), intent(inout) :: values(*)
      type(qeig_matrix), intent(in), optional :: vectors
      integer(c_int), intent(inout), optional :: statuses(*)
    end function
    integer(c_int) function qeig_standard_form(context, uplo, a, factor, out) bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, factor, out
    end function
    integer(c_int) function qeig_expm(context, uplo, a, time, out) bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      real(c_double), value :: time
    end function
    integer(c_int) function qeig_projector_below(context, uplo, a, overlap, level, out) bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      type(qeig_matrix), intent(in), optional :: overlap
      real(c_double), value :: level
    end function
    integer(c_int) function qeig_projector_count(context, uplo, a, overlap, count, out) bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      type(qeig_matrix), intent(in), optional :: overlap
      integer(c_int64_t), value :: count
    end function
    integer(c_int) function qeig_density_at(context, uplo, a, overlap, temperature, level, out) &
        bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      type(qeig_matrix), intent(in), optional :: overlap
      real(c_double), value :: temperature, level
    end function
    integer(c_int) function qeig_density_for(context, uplo, a, overlap, temperature, electrons, out) &
        bind(c)
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      type(qeig_matrix), intent(in), optional :: overlap
      real(c_double), value :: temperature, electrons
    end function
    integer(c_int) function qeig_svd(context, a, values, u, v) bind(c)
      import
      type(c_ptr), value :: context
      type(qeig_matrix), intent(in) :: a
      real(c_double), intent(inout) :: values(*)
      type(qeig_matrix), intent(in), optional :: u, v
    end function
    integer(c_int) function qeig_svd_full(context, a, values, u, v) bind(c)
      import
      type(c_ptr), value :: context
      type(qeig_matrix), intent(in) :: a
      real(c_double), intent(inout) :: values(*)
      type(qeig_matrix), intent(in), optional :: u, v
    end function
    integer(c_int) function c_set(context, option, value) bind(c, name='qeig_set')
      import
      type(c_ptr), value :: context
      character(kind=c_char), intent(in) :: option(*), value(*)
    end function
    real(c_double) function c_figure(context, name) bind(c, name='qeig_figure')
      import
      type(c_ptr), value :: context
      character(kind=c_char), intent(in) :: name(*)
    end function
    integer(c_int) function c_function(context, uplo, a, name, parameter, out) &
        bind(c, name='qeig_function')
      import
      type(c_ptr), value :: context
      character(kind=c_char), value :: uplo
      type(qeig_matrix), intent(in) :: a, out
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: parameter
    end function
    type(c_ptr) function c_message(context) bind(c, name='qeig_message')
      import
      type(c_ptr), value :: context
    end function
    type(c_ptr) function c_report(context) bind(c, name='qeig_report')
      import
      type(c_ptr), value :: context
    end function
    integer(c_int) function c_eigh(type, uplo, n, a, lda, values, vectors, ldv, certificate) &
        bind(c, name='qeig_eigh')
      import
      integer(c_int), value :: type
      character(kind=c_char), value :: uplo
      integer(c_int64_t), value :: n, lda, ldv
      type(c_ptr), value :: a, values, vectors
      real(c_double), intent(inout), optional :: certificate(2)
    end function
    integer(c_size_t) function strlen(string) bind(c)
      import
      type(c_ptr), value :: string
    end function
  end interface

contains

  integer(c_int) function qeig_set(context, option, value)
    type(c_ptr), intent(in) :: context
    character(*), intent(in) :: option, value
    qeig_set = c_set(context, trim(option)//c_null_char, trim(value)//c_null_char)
  end function

  real(c_double) function qeig_figure(context, name)
    type(c_ptr), intent(in) :: context
    character(*), intent(in) :: name
    qeig_figure = c_figure(context, trim(name)//c_null_char)
  end function

  integer(c_int) function qeig_function(context, uplo, a, name, parameter, out)
    type(c_ptr), intent(in) :: context
    character(*), intent(in) :: uplo, name
    type(qeig_matrix), intent(in) :: a, out
    real(c_double), intent(in) :: parameter
    character(kind=c_char) :: triangle
    triangle = uplo
    qeig_function = c_function(context, triangle, a, trim(name)//c_null_char, parameter, out)
  end function

  function qeig_message(context) result(text)
    type(c_ptr), intent(in) :: context
    character(:), allocatable :: text
    text = text_at(c_message(context))
  end function

  function qeig_report(context) result(text)
    type(c_ptr), intent(in) :: context
    character(:), allocatable :: text
    text = text_at(c_report(context))
  end function

  function text_at(string) result(text)
    type(c_ptr), intent(in) :: string
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    text = ''
    if (.not. c_associated(string)) return
    call c_f_pointer(string, letters, [strlen(string)])
    text = transfer(letters, repeat(' ', size(letters)))
  end function

  ! From the addresses of the first entry, and of its neighbours below and to the right.
  type(qeig_matrix) function view(type, sizes, bytes, first, below, right)
    integer(c_int), intent(in) :: type
    integer, intent(in) :: sizes(2), bytes
    type(c_ptr), intent(in) :: first, below, right
    integer(c_intptr_t) :: start
    start = transfer(first, start)
    view%type = type
    view%rows = sizes(1)
    view%cols = sizes(2)
    view%data = first
    view%ld = sizes(1)
    if (all(sizes > 0) .and. sizes(2) > 1) view%ld = (transfer(right, start) - start) / bytes
    if (all(sizes > 0) .and. sizes(1) > 1 .and. transfer(below, start) - start /= bytes) view%ld = 0
  end function

  integer(c_int) function solve(a, count, values, vectors, uplo, certificate)
    type(qeig_matrix), intent(in) :: a, vectors
    integer, intent(in) :: count
    type(c_ptr), intent(in) :: values
    character(*), intent(in), optional :: uplo
    real(c_double), intent(inout), optional :: certificate(2)
    character(kind=c_char) :: triangle
    triangle = 'L'
    if (present(uplo)) triangle = uplo
    solve = qeig_error_argument
    if (a%cols /= a%rows .or. count < a%rows .or. vectors%rows /= a%rows .or. vectors%cols < a%rows) return
    solve = c_eigh(a%type, triangle, a%rows, a%data, a%ld, values, vectors%data, vectors%ld, certificate)
  end function

  type(qeig_matrix) function view_s(a) result(m)
    real(c_float), intent(in), target :: a(:, :)
    m = view(qeig_float, shape(a), 1, c_null_ptr, c_null_ptr, c_null_ptr)
    if (size(a) > 0) m = view(qeig_float, shape(a), storage_size(a) / 8, c_loc(a(1, 1)), &
        c_loc(a(min(2, size(a, 1)), 1)), c_loc(a(1, min(2, size(a, 2)))))
  end function

  integer(c_int) function eigh_s(a, values, vectors, uplo, certificate) result(status)
    real(c_float), intent(in), target, contiguous :: a(:, :)
    real(c_float), intent(inout), target, contiguous :: values(:)
    real(c_float), intent(inout), target, contiguous, optional :: vectors(:, :)
    character(*), intent(in), optional :: uplo
    real(c_double), intent(inout), optional :: certificate(2)
    type(qeig_matrix) :: v
    v = view_s(a)
    v%data = c_null_ptr
    if (present(vectors)) v = view_s(vectors)
    status = solve(view_s(a), size(values), c_loc(values), v, uplo, certificate)
  end function

  type(qeig_matrix) function view_d(a) result(m)
    real(c_double), intent(in), target :: a(:, :)
    m = view(qeig_double, shape(a), 1, c_null_ptr, c_null_ptr, c_null_ptr)
    if (size(a) > 0) m = view(qeig_double, shape(a), storage_size(a) / 8, c_loc(a(1, 1)), &
        c_loc(a(min(2, size(a, 1)), 1)), c_loc(a(1, min(2, size(a, 2)))))
  end function

  integer(c_int) function eigh_d(a, values, vectors, uplo, certificate) result(status)
    real(c_double), intent(in), target, contiguous :: a(:, :)
    real(c_double), intent(inout), target, contiguous :: values(:)
    real(c_double), intent(inout), target, contiguous, optional :: vectors(:, :)
    character(*), intent(in), optional :: uplo
    real(c_double), intent(inout), optional :: certificate(2)
    type(qeig_matrix) :: v
    v = view_d(a)
    v%data = c_null_ptr
    if (present(vectors)) v = view_d(vectors)
    status = solve(view_d(a), size(values), c_loc(values), v, uplo, certificate)
  end function

  type(qeig_matrix) function view_c(a) result(m)
    complex(c_float_complex), intent(in), target :: a(:, :)
    m = view(qeig_complex_float, shape(a), 1, c_null_ptr, c_null_ptr, c_null_ptr)
    if (size(a) > 0) m = view(qeig_complex_float, shape(a), storage_size(a) / 8, c_loc(a(1, 1)), &
        c_loc(a(min(2, size(a, 1)), 1)), c_loc(a(1, min(2, size(a, 2)))))
  end function

  integer(c_int) function eigh_c(a, values, vectors, uplo, certificate) result(status)
    complex(c_float_complex), intent(in), target, contiguous :: a(:, :)
    real(c_float), intent(inout), target, contiguous :: values(:)
    complex(c_float_complex), intent(inout), target, contiguous, optional :: vectors(:, :)
    character(*), intent(in), optional :: uplo
    real(c_double), intent(inout), optional :: certificate(2)
    type(qeig_matrix) :: v
    v = view_c(a)
    v%data = c_null_ptr
    if (present(vectors)) v = view_c(vectors)
    status = solve(view_c(a), size(values), c_loc(values), v, uplo, certificate)
  end function

  type(qeig_matrix) function view_z(a) result(m)
    complex(c_double_complex), intent(in), target :: a(:, :)
    m = view(qeig_complex_double, shape(a), 1, c_null_ptr, c_null_ptr, c_null_ptr)
    if (size(a) > 0) m = view(qeig_complex_double, shape(a), storage_size(a) / 8, c_loc(a(1, 1)), &
        c_loc(a(min(2, size(a, 1)), 1)), c_loc(a(1, min(2, size(a, 2)))))
  end function

  integer(c_int) function eigh_z(a, values, vectors, uplo, certificate) result(status)
    complex(c_double_complex), intent(in), target, contiguous :: a(:, :)
    real(c_double), intent(inout), target, contiguous :: values(:)
    complex(c_double_complex), intent(inout), target, contiguous, optional :: vectors(:, :)
    character(*), intent(in), optional :: uplo
    real(c_double), intent(inout), optional :: certificate(2)
    type(qeig_matrix) :: v
    v = view_z(a)
    v%data = c_null_ptr
    if (present(vectors)) v = view_z(vectors)
    status = solve(view_z(a), size(values), c_loc(values), v, uplo, certificate)
  end function
end module qeig
