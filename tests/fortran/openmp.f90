! Threads share a model and a solution, make and free their own, and each sees its own errors.
program openmp
  use checks, only: check, dp, exact_n_s, near, power_law
  use mmc, only: MMC_INVALID, mmc_last_error, mmc_model, mmc_model_copy, mmc_model_free, &
                 mmc_model_from_yaml, mmc_model_set, mmc_observable, mmc_solution, &
                 mmc_solution_free, mmc_solve, mmc_table
  implicit none
  type(mmc_model) :: model
  type(mmc_solution) :: shared
  integer :: i

  call mmc_model_from_yaml(power_law, model)
  call mmc_solve(model, shared)
  !$omp parallel do num_threads(4) schedule(dynamic)
  do i = 1, 100
    call work(i)
  end do
  !$omp end parallel do
  call mmc_solution_free(shared)
  call mmc_model_free(model)

contains

  subroutine work(task)
    integer, intent(in) :: task
    type(mmc_model) :: copy
    type(mmc_solution) :: own
    character(len=1000) :: message
    real(dp) :: slope, n_s, power(1)
    integer :: status

    slope = 0.1_dp + 1.0e-3_dp*task
    call mmc_model_copy(model, copy)
    call mmc_model_set(copy, "slope", slope)
    call mmc_model_set(copy, repeat("q", mod(task, 20) + 1), slope, status, message)
    call mmc_solve(copy, own)
    call mmc_observable(own, "n_s", n_s)
    call check(near(n_s, exact_n_s(slope)), "each thread gets its own result")
    call check(status == MMC_INVALID .and. message == mmc_last_error(), "and its own error")
    call mmc_table(shared, "P_R", [slope], power)
    call check(near(power(1), 2.1e-9_dp*(slope/0.05_dp)**(exact_n_s(0.2_dp) - 1)), "a shared table")
    call mmc_solution_free(own)
    call mmc_model_free(copy)
  end subroutine work
end program openmp
