! Errors arrive as a status and a message, and leave no result that looks like a number.
! The program ends by making one without a status, which must stop it.
program errors
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use checks, only: check, dp, power_law
  ! allow(use-all)
  use mmc
  implicit none
  type(mmc_model) :: model
  type(mmc_solution) :: solution, rejected
  type(mmc_frame) :: frame
  character(len=:), allocatable :: name
  character(len=500) :: message
  character(len=5) :: short
  real(dp) :: value, values(2), none(0)
  integer :: status

  call check(len(mmc_last_error()) == 0, "there is no error at first")
  call mmc_model_from_file("no such file.yaml", model, status, message)
  call check(status == MMC_INVALID .and. index(message, "no such file.yaml") > 0, "a missing file")
  call check(message == mmc_last_error(), "the message is the latest error")
  call mmc_model_from_yaml(power_law, model, status, message)
  call check(status == MMC_OK .and. message == "", "success clears the message")
  call mmc_solve(model, solution)

  call mmc_observable(solution, "n_iso", value, status, short)
  call check(status == MMC_INVALID .and. ieee_is_nan(value), "an undefined result is NaN")
  call check(mmc_last_reason() == MMC_REASON_UNDEFINED, "its reason")
  call check(index(mmc_last_error(), short) == 1, "a message is cut to fit")
  call mmc_spectrum(solution, "P_R", [0.05_dp], values, status, message)
  call check(status == MMC_INVALID .and. all(ieee_is_nan(values)), "sizes must agree")
  call check(index(message, "same size") > 0, "the message names the sizes")
  call mmc_table(solution, "P_R", [0.01_dp, 0.02_dp, 0.03_dp], values, status)
  call check(status == MMC_INVALID, "a short array is not overrun")
  call mmc_trajectory(solution, none, frame, status)
  call check(status == MMC_INVALID, "an empty array")
  call mmc_mode_history(solution, 0.05_dp, -1, frame, status)
  call check(status == MMC_INVALID, "a negative count")
  call mmc_model_name(model, MMC_NAMES_FIELDS, 0, name, status)
  call check(status == MMC_INVALID .and. len(name) == 0, "there is no name 0")

  call mmc_model_set(model, "slope", 0.5_dp)
  call mmc_solve(model, rejected, status)
  call check(status == MMC_REJECTED, "32 e-folds are rejected")
  call check(mmc_reason_name(mmc_last_reason()) == "too_few_efolds", "the reason's name")
  call mmc_observable(rejected, "n_s", value, status)
  call check(status == MMC_INVALID .and. ieee_is_nan(value), "a rejected model has no results")

  print "(a)", "before"
  call mmc_model_set(model, "sloop", 0.1_dp)
  print "(a)", "after"
end program errors
