! The same chain through LAPACK's own interface, so an existing program needs only relinking.
!     gfortran chain.f90 $(pkg-config --libs qeig-lapack)
program chain
  implicit none
  integer, parameter :: n = 1200, dp = kind(1d0)
  real(dp), allocatable :: a(:, :), work(:)
  integer, allocatable :: iwork(:)
  real(dp) :: w(n), query(1), exact
  integer :: i, iquery(1), info
  external :: dsyevd

  allocate(a(n, n), source=0.0_dp)
  do i = 1, n
    a(i, i) = 2
    if (i < n) a(i + 1, i) = -1
  end do

  call dsyevd('V', 'L', n, a, n, w, query, -1, iquery, -1, info)
  allocate(work(int(query(1))), iwork(iquery(1)))
  call dsyevd('V', 'L', n, a, n, w, work, size(work), iwork, size(iwork), info)

  exact = 2 - 2 * cos(acos(-1.0_dp) / (n + 1))
  print '(a, f15.12, a, f15.12, a)', 'lowest eigenvalue', w(1), ' (exactly', exact, ')'
  if (info /= 0 .or. abs(w(1) - exact) > 4e-12_dp) error stop 'wrong result'
end program chain
