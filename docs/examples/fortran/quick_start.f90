program quick_start
  use, intrinsic :: iso_fortran_env, only: real64
  use mmc, only: mmc_model, mmc_model_free, mmc_model_from_file, mmc_model_set, mmc_observable, &
                 MMC_OK, mmc_solution, mmc_solution_free, mmc_solve, mmc_spectrum
  implicit none
  real(real64), parameter :: k(3) = [0.002_real64, 0.05_real64, 1.0_real64]  ! 1/Mpc
  type(mmc_model) :: model
  type(mmc_solution) :: solution
  real(real64) :: power(3), n_s, r
  character(len=500) :: message
  integer :: status

  ! Without `status`, an error prints its message and stops the program.
  call mmc_model_from_file("power_law.yaml", model)
  call mmc_model_set(model, "slope", 0.2_real64)

  call mmc_solve(model, solution, status, message)
  if (status == MMC_OK) call mmc_observable(solution, "n_s", n_s, status, message)
  if (status == MMC_OK) call mmc_observable(solution, "r", r, status, message)
  if (status == MMC_OK) call mmc_spectrum(solution, "P_R", k, power, status, message)
  if (status == MMC_OK) then
    print "(a, f9.6)", "n_s =", n_s, "r =", r
    print "(a, 3es14.6)", "P_R =", power
  else
    print "(a)", trim(message)
  end if

  call mmc_solution_free(solution)
  call mmc_model_free(model)
end program quick_start
