! Solving a model, and its observables and spectra.
module mmc_solutions
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_ptr, c_size_t
  use mmc_c_solutions, only: c_bispectrum, c_k_of_frequency, c_observable, c_observable_at, &
      c_observable_is_bound, c_power_law_fit, c_solve, c_spectrum, c_spectrum_is_bound, c_table, &
      c_table_points
  use mmc_handles, only: adopt, handle_of, mmc_frame, mmc_model, mmc_solution
  use mmc_outcomes, only: not_a_number, refuse, report
  use mmc_text, only: to_c
  implicit none
  private
  public :: mmc_bispectrum, mmc_k_of_frequency, mmc_observable, mmc_observable_at, &
      mmc_observable_is_bound, mmc_power_law_fit, mmc_solve, mmc_spectrum, mmc_spectrum_is_bound, &
      mmc_table, mmc_table_points

  character(len=*), parameter :: sizes_differ = "`out` must have the same size as `k`"

contains

  recursive subroutine mmc_solve(model, solution, status, message)
    type(mmc_model), intent(in) :: model
    type(mmc_solution), intent(out) :: solution
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_solve(handle_of(model), handle)
    call adopt(handle, solution, code)
    call report(code, status, message)
  end subroutine mmc_solve

  recursive subroutine mmc_observable(solution, name, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(out) :: out
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    out = not_a_number()
    call report(c_observable(handle_of(solution), to_c(name), out), status, message)
  end subroutine mmc_observable

  recursive subroutine mmc_observable_at(solution, name, k, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k
    real(c_double), intent(out) :: out
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    out = not_a_number()
    call report(c_observable_at(handle_of(solution), to_c(name), k, out), status, message)
  end subroutine mmc_observable_at

  recursive subroutine mmc_spectrum(solution, name, k, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k(:)
    real(c_double), intent(out) :: out(:)
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: code

    out = not_a_number()
    if (size(out) == size(k)) then
      code = c_spectrum(handle_of(solution), to_c(name), size(k, kind=c_size_t), k, out)
    else
      code = refuse(sizes_differ)
    end if
    call report(code, status, message)
  end subroutine mmc_spectrum

  recursive subroutine mmc_table(solution, name, k, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k(:)
    real(c_double), intent(out) :: out(:)
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: code

    out = not_a_number()
    if (size(out) == size(k)) then
      code = c_table(handle_of(solution), to_c(name), size(k, kind=c_size_t), k, out)
    else
      code = refuse(sizes_differ)
    end if
    call report(code, status, message)
  end subroutine mmc_table

  recursive subroutine mmc_table_points(solution, name, k_min, k_max, tolerance, points, &
                                        status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k_min, k_max, tolerance
    integer, intent(out) :: points
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_size_t) :: c_points
    integer(c_int) :: code

    c_points = 0
    code = c_table_points(handle_of(solution), to_c(name), k_min, k_max, tolerance, c_points)
    points = int(c_points)
    call report(code, status, message)
  end subroutine mmc_table_points

  recursive subroutine mmc_spectrum_is_bound(solution, name, k, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k(:)
    logical, intent(out) :: out(:)
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int), allocatable :: flags(:)
    integer(c_int) :: code

    allocate (flags(size(out)), source=0_c_int)
    if (size(out) == size(k)) then
      code = c_spectrum_is_bound(handle_of(solution), to_c(name), size(k, kind=c_size_t), k, flags)
    else
      code = refuse(sizes_differ)
    end if
    out = flags /= 0
    call report(code, status, message)
  end subroutine mmc_spectrum_is_bound

  recursive subroutine mmc_observable_is_bound(solution, name, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    logical, intent(out) :: out
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: flag

    flag = 0
    call report(c_observable_is_bound(handle_of(solution), to_c(name), flag), status, message)
    out = flag /= 0
  end subroutine mmc_observable_is_bound

  elemental real(c_double) function mmc_k_of_frequency(hertz) result(k)
    real(c_double), intent(in) :: hertz

    k = c_k_of_frequency(hertz)
  end function mmc_k_of_frequency

  recursive subroutine mmc_bispectrum(solution, name, k1, k2, k3, out, status, message)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: k1(:), k2(:), k3(:)
    real(c_double), intent(out) :: out(:)
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_int) :: code

    out = not_a_number()
    if (all([size(k1), size(k2), size(k3)] == size(out))) then
      code = c_bispectrum(handle_of(solution), to_c(name), size(out, kind=c_size_t), k1, k2, k3, &
                          out)
    else
      code = refuse("`k1`, `k2`, `k3` and `out` must have the same size")
    end if
    call report(code, status, message)
  end subroutine mmc_bispectrum

  recursive subroutine mmc_power_law_fit(solution, k_min, k_max, k_pivot, frame, status, message)
    type(mmc_solution), intent(in) :: solution
    real(c_double), intent(in) :: k_min, k_max, k_pivot
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_power_law_fit(handle_of(solution), k_min, k_max, k_pivot, handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_power_law_fit
end module mmc_solutions
