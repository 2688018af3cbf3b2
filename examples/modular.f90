! The module qeig: one name for all four types, and a context for the other jobs.
!     gfortran $(pkg-config --variable=fortran_module qeig) modular.f90 $(pkg-config --libs qeig)
program modular
  use, intrinsic :: iso_c_binding
  use qeig
  implicit none
  complex(c_float_complex) :: spin(2, 2), states(2, 2)
  real(c_float) :: energies(2)
  real(c_double), target :: a(2, 2), root(2, 2)
  type(c_ptr) :: context

  spin = reshape([(0, 0), (0, 1), (0, -1), (0, 0)], [2, 2])
  if (qeig_eigh(spin, energies, states) /= qeig_ok) error stop 'qeig_eigh failed'
  if (maxval(abs(matmul(spin, states(:, 1)) + states(:, 1))) > 1e-6) error stop 'wrong state'
  print '(a, 2f6.2)', 'energies', energies

  a = reshape([5, 4, 4, 5], [2, 2])
  context = qeig_create()
  if (qeig_set(context, 'delta', '1e-13') /= qeig_ok) error stop 'qeig_set failed'
  if (qeig_function(context, 'L', qeig_matrix(a), 'sqrt', 0.0_c_double, qeig_matrix(root)) /= qeig_ok) then
    print '(a)', qeig_message(context)
    error stop
  end if
  if (maxval(abs(root - reshape([2, 1, 1, 2], [2, 2]))) > 1e-13_c_double) error stop 'wrong root'
  print '(a, es8.1)', 'the square root has the residual', qeig_figure(context, 'residual')
  call qeig_destroy(context)
end program modular
