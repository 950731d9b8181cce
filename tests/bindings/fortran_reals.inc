! The calls for a real type, on the variables of the subroutine that includes this.
c = 2
x(:2) = -1
call succeeds(stripwise_estimated_eigenvalues(c, x(:2), block(:3, 1)))
call near(block(3, 1) - 2 - sqrt(2.0_dp))
call succeeds(stripwise_eigenvalues_between(c, x(:2), u, 9 * u, some))
call near(sum(some) - 4 - sqrt(2.0_dp))
call succeeds(stripwise_eigenpairs(c, x(:2), 2, x(3:3), block(:3, :1)))
call near(block(3, 1) + sqrt(0.5_dp))
call fails(stripwise_eigenvalues(c, x(:2), 0, x(3:4), context), 'eigenvalues 0 to 1; expected some of 1 to 3')
call succeeds(stripwise_batch_eigenvalues(reshape([1, 5, 1, 5] * u, [2, 2]), reshape([u, 2 * u], [2, 1]), &
  block(:2, :2), interleaved=.true.))
call near(block(2, 2) - 7.0_dp)
call succeeds(stripwise_count_below(c, x(:2), [u, 3 * u], counts))
if (any(counts /= [1, 2])) error stop 'wrong counts'
call succeeds(stripwise_determinant(c, x(:2), -u, x(3), exponents(1)))
call near(scale(x(3), exponents(1)) / 21.0_dp - 1)
call succeeds(stripwise_gauss_rule(c, x(:2), 8 * u, block(:3, 1), block(:3, 2)))
call near(block(2, 2) - 4.0_dp)
call succeeds(stripwise_solve(x(:2), c, x(:2), cmplx([1, 0, 1], [0, 0, 4], kind(u)), z))
call near(abs(z(2) - (1, 2)) + 0.0_dp)

! Chebyshev polynomials of complex z.
z = [(0, 1), (1, 2), (-2, 1)]
call succeeds(stripwise_family_values([0 * u], [2 * u], [-u], z, 0 * z(1), 0 * z(1) + 1, rows))
call near(maxval(abs(rows(:, 4) - (4 * z**2 - 1))) + 0.0_dp)
call succeeds(stripwise_family_ends(3, [0 * u], [2 * u], [-u], z, 0 * z(1), 0 * z(1) + 1, rows(:, :2), exponents(:3)))
call near(maxval(abs(rows(:, 2) * 2.0**exponents(:3) - (8 * z**3 - 4 * z))) + 0.0_dp)

call succeeds(stripwise_make_filter(reshape([1, 0, 0, 1, -1, 0] * u, [6, 1]), filter))
x = 0
call succeeds(stripwise_apply_filter(filter, c, block(1, :3), x(:2)))
call succeeds(stripwise_apply_filter(filter, c, block(1, :3), x(:2)))
call near(block(1, 3) - 12.0_dp)
call succeeds(stripwise_apply_filter(filter, reshape([1, 10, 2, 20] * u, [2, 2]), block(:2, :2), interleaved=.true.))
call near(block(2, 2) - 30.0_dp)
call fails(stripwise_apply_filter(filter, c, x(:3), x(4:4), context=context), 'state has 1 entries; expected 2')
call stripwise_free_filter(filter)
