! The solves along dim, on the variables of the subroutine that includes this. All lines share the upper
! diagonal, whose entry i is i / 4. x is a section with gaps, and runs backward in one dimension.
lower = (mod(varied, 3) - 1) * u
diagonal = (6 + varied) * u
rhs = (varied - 5) * v
associate (x => room(1:3, 10:1:-2, :, :), upper => [(i * u / 4, i=1, n)])
  do ring = 0, 1
    call succeeds(stripwise_factor_lines(lower, diagonal, upper, factors, dim, ring == 1, context=context))
    do k = 1, 4
      room = 77
      if (k > 2) x = rhs
      if (k == 1) call succeeds(stripwise_solve_lines(lower, diagonal, upper, x, dim, rhs, ring == 1))
      if (k == 2) call succeeds(stripwise_solve_factored_lines(factors, x, rhs))
      if (k == 3) call succeeds(stripwise_solve_lines(lower, diagonal, upper, x, dim, periodic=ring == 1))
      if (k == 4) call succeeds(stripwise_solve_factored_lines(factors, x))
      call check(all(abs(merge(1, ring, rows > 1) * lower * cshift(x, -1, dim) + diagonal * x &
        + merge(1, ring, rows < n) * rows * u / 4 * cshift(x, 1, dim) - rhs) < tolerance), 'a residual')
      call check(count(abs(room - 77) > 0) == size(rhs), 'the entries round x')
    end do
  end do
end associate
