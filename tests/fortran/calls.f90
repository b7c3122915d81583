! Each binding passes its arguments and results faithfully.
program calls
  use, intrinsic :: iso_fortran_env, only: int64
  use checks, only: check, dp, exact_n_s, near, power_law
  ! allow(use-all)
  use mmc
  implicit none
  type(mmc_model) :: model
  type(mmc_solution) :: solution
  character(len=:), allocatable :: text, label, formula, parameters

  call mmc_model_from_yaml(power_law//"   ", model)
  call mmc_model_set_threads(model, 2)
  call mmc_solve(model, solution)
  call numbers()
  call names()
  call draws()
  call spectra()
  call upper_bounds()
  call histories()
  call derived_results()
  call notices()
  call reheating()
  call catalogues()
  call mmc_solution_free(solution)
  call mmc_model_free(model)
  print "(a)", mmc_version()

contains

  subroutine numbers()
    character(len=20) :: padded
    type(mmc_model) :: copy
    real(dp) :: value

    padded = "slope"
    call mmc_model_copy(model, copy)
    call mmc_model_set(copy, padded, 0.15_dp)
    call mmc_model_set_tolerance(copy, 1.0e-3_dp)
    call mmc_model_get(copy, "slope", value)
    call check(near(value, 0.15_dp), "a number is set by a padded name")
    call mmc_model_get(copy, "tolerance", value)
    call check(near(value, 1.0e-3_dp), "the tolerance is set")
    call mmc_model_get(model, "slope", value)
    call check(near(value, 0.2_dp), "mmc_model_copy is independent")
    call mmc_model_fingerprint(model, text)
    call mmc_model_fingerprint(copy, label)
    call check(len(text) > 0 .and. text /= label, "other numbers have another fingerprint")
    call mmc_model_free(copy)
  end subroutine numbers

  subroutine names()
    integer :: fields

    call mmc_model_name_count(model, MMC_NAMES_FIELDS, fields)
    call mmc_model_name(model, MMC_NAMES_FIELDS, 1, text)
    call check(fields == 1 .and. text == "x" .and. len(text) == 1, "names count from 1")
    call mmc_model_text(model, text)
    call check(index(text, "exp(-slope * x)") > 0, "the text holds the formula")
  end subroutine names

  subroutine draws()
    type(mmc_model) :: drawn(3)
    real(dp) :: slopes(3)
    integer :: i

    call mmc_model_draw(model, 7, 0, drawn(1))
    call mmc_model_draw(model, 7_int64, 0_int64, drawn(2))
    call mmc_model_draw(model, 7 + 2_int64**40, 0_int64, drawn(3))
    do i = 1, 3
      call mmc_model_get(drawn(i), "slope", slopes(i))
      call mmc_model_free(drawn(i))
    end do
    call check(all(slopes > 0.1_dp .and. slopes < 0.2_dp), "draws lie in the prior")
    call check(near(slopes(1), slopes(2)), "both kinds of integer give one draw")
    call check(.not. near(slopes(1), slopes(3)), "all of a long seed counts")
  end subroutine draws

  subroutine spectra()
    real(dp), parameter :: k(5) = [1.0e-3_dp, -1.0_dp, 0.05_dp, -1.0_dp, 2.0_dp]
    real(dp) :: exact(3), found(2, 3), n_s
    integer :: points

    exact = 2.1e-9_dp*(k(::2)/0.05_dp)**(exact_n_s(0.2_dp) - 1)
    call mmc_spectrum(solution, "P_R", k(::2), found(1, :))
    call mmc_table(solution, "P_h", k(::2), found(2, :))
    call check(all(near(found(1, :), exact)), "P_R in strided arrays")
    call check(all(near(found(2, :), 0.32_dp*exact)), "P_h in strided arrays")
    call mmc_observable(solution, "n_s", n_s)
    call check(near(n_s, exact_n_s(0.2_dp)), "n_s")
    call mmc_table_points(solution, "P_R", 1.0e-6_dp, 100.0_dp, 1.0e-5_dp, points)
    call check(points >= 2 .and. points < 1000, "a power law needs few points")
  end subroutine spectra

  ! In a steep valley that lies along no axis, P_nad decays below rounding.
  subroutine upper_bounds()
    type(mmc_model) :: valley
    type(mmc_solution) :: solved
    logical :: bounds(3, 2)

    call mmc_model_from_yaml("{fields: [a, b], initial: {phi: [13.6, 10.2]}, potential: "// &
                             "2e-11 * (0.8 * a + 0.6 * b)^2 + 5e-9 * (0.8 * b - 0.6 * a)^2}", &
                             valley)
    call mmc_solve(valley, solved)
    call mmc_spectrum_is_bound(solved, "P_nad", [0.002_dp, 0.05_dp], bounds(:2, 1))
    call mmc_observable_is_bound(solved, "A_nad", bounds(3, 1))
    call mmc_spectrum_is_bound(solved, "P_R", [0.002_dp, 0.05_dp], bounds(:2, 2))
    call mmc_observable_is_bound(solved, "A_s", bounds(3, 2))
    call check(all(bounds(:, 1)) .and. .not. any(bounds(:, 2)), "P_nad is a bound, and P_R is not")
    call mmc_solution_free(solved)
    call mmc_model_free(valley)
  end subroutine upper_bounds

  ! Gives the named column, and frees the frame.
  subroutine take(frame, name, values)
    type(mmc_frame), intent(inout) :: frame
    character(len=*), intent(in) :: name
    real(dp), intent(out) :: values(:)
    integer :: rows, columns, i

    call mmc_frame_shape(frame, rows, columns)
    call check(rows == size(values), "the number of rows")
    values = -huge(values)
    do i = 1, columns
      call mmc_frame_name(frame, i, text)
      if (text == name) call mmc_frame_column(frame, i, values)
    end do
    call mmc_frame_free(frame)
  end subroutine take

  subroutine histories()
    type(mmc_frame) :: frame
    real(dp) :: values(2)

    call mmc_model_output_k(model, frame)
    call take(frame, "k", values)
    call check(all(near(values, [0.01_dp, 0.1_dp])), "the output's wavenumbers")
    call mmc_trajectory(solution, [10.0_dp, 30.0_dp], frame)
    call take(frame, "x", values)
    call check(all(near(values, [2.0_dp, 6.0_dp])), "x = slope N")
    call mmc_crossings(solution, [0.05_dp, 0.05_dp*exp(0.98_dp)], frame)
    call take(frame, "N", values)
    call check(all(near(values, [25.0_dp, 26.0_dp])), "d ln aH / dN = 1 - epsilon")
    call mmc_mode_history(solution, 0.05_dp, 2, frame)
    call take(frame, "P_R", values)
    call check(near(values(2), 2.1e-9_dp), "the pivot ends at A_s")
    call mmc_mode_matrix(solution, 0.05_dp, 2, frame)
    call take(frame, "N", values)
    call check(near(values(2), 80.0_dp), "a history ends with inflation")
  end subroutine histories

  subroutine derived_results()
    type(mmc_frame) :: frame
    real(dp) :: value, values(2)
    integer :: status

    call mmc_observable_at(solution, "A_s", 0.5_dp, value)
    call check(near(value, 2.1e-9_dp*10**(exact_n_s(0.2_dp) - 1)), "A_s at another k")
    call mmc_power_law_fit(solution, 1.0e-3_dp, 0.2_dp, 0.05_dp, frame)
    call take(frame, "A_s", values(:1))
    call check(near(values(1), 2.1e-9_dp), "a power law is its own fit")
    ! k = 2 pi f / c, with c = 299792458 m/s and 1 Mpc = 3.0856776e22 m.
    values = mmc_k_of_frequency([1.0_dp, 2.0_dp])
    call check(all(near(values, [6.467082e14_dp, 12.934164e14_dp])), "k of each frequency")
    call mmc_bispectrum(solution, "f_NL", [1.0e-3_dp, 2.0_dp], [1.0_dp, 2.0_dp], &
                        [1.0_dp, 1.0e-3_dp], values)
    ! The consistency relation, which holds to about the ratio of the sides.
    call check(all(abs(values/(5*(1 - exact_n_s(0.2_dp))/12) - 1) < 1.0e-3_dp), "squeezed f_NL")
    call mmc_bispectrum(solution, "B", [1.0_dp], [1.0_dp, 1.0_dp], [1.0_dp, 1.0_dp], values, status)
    call check(status == MMC_INVALID, "sides of different sizes are refused")
  end subroutine derived_results

  subroutine notices()
    type(mmc_model) :: heavy
    type(mmc_solution) :: solved
    type(mmc_frame) :: frame
    integer :: total, rows, i
    logical :: found

    call mmc_notice_count(solution, total)
    call check(total == 0, "a healthy model has no notices")
    call mmc_model_from_yaml("{fields: 1, potential: quadratic, parameters: {m2: 1e26}}", heavy)
    call mmc_solve(heavy, solved)
    call mmc_notice_count(solved, total)
    found = .false.
    do i = 1, total
      call mmc_notice(solved, i, label, text)
      if (label == "super_planckian") found = index(text, "Planck") > 0
    end do
    call check(found, "a mass in GeV is noticed")
    call mmc_diagnostics(solved, text, frame)
    call mmc_frame_shape(frame, rows, total)
    call check(text == "explicit" .and. rows == 1, "slow roll needs no implicit steps")
    call mmc_frame_free(frame)
    call mmc_solution_free(solved)
    call mmc_model_free(heavy)
  end subroutine notices

  subroutine reheating()
    type(mmc_model) :: decaying
    type(mmc_solution) :: solved
    type(mmc_frame) :: frame
    real(dp) :: w(3)

    call mmc_model_from_yaml("{fields: 1, potential: quadratic, parameters: {m2: 4e-11}, "// &
                             "reheating: {decay: 1e-12}}", decaying)
    call mmc_solve(decaying, solved)
    call mmc_reheating_history(solved, 3, frame)
    call take(frame, "w", w)
    call check(abs(w(3) - 1.0_dp/3) < 0.01_dp, "reheating ends in radiation")
    call mmc_solution_free(solved)
    call mmc_model_free(decaying)
  end subroutine reheating

  subroutine catalogues()
    type(mmc_model) :: example
    integer :: builtins, i
    logical :: found

    call mmc_result_info("n_s", label, text)
    call check(index(label, "n_") == 1 .and. index(text, "index") > 0, "a label and a description")
    call mmc_builtin_count(builtins)
    found = .false.
    do i = 1, builtins
      call mmc_builtin_info(i, label, formula, parameters, text)
      if (label /= "quadratic") cycle
      found = parameters == "m2" .and. index(formula, "phi") > 0
      call mmc_builtin_example(i, text)
      call check(index(text, "quadratic") > 0, "the example is this built-in's")
      call mmc_model_from_yaml(text, example)
      call mmc_model_free(example)
    end do
    call check(found, "the quadratic built-in")
  end subroutine catalogues
end program calls
