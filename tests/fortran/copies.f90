! A host, like CAMB, that copies and finalises what it is given.
module copying_host
  use mmc, only: mmc_model, mmc_solution, mmc_solution_free
  implicit none
  private

  type, public :: holder
    type(mmc_model) :: model
    type(mmc_solution) :: solution
  end type holder

  type, extends(holder), public :: freeing_holder
  contains
    final :: finalise
  end type freeing_holder

contains

  subroutine finalise(self)
    type(freeing_holder), intent(inout) :: self

    call mmc_solution_free(self%solution)
  end subroutine finalise
end module copying_host

program copies
  use checks, only: check, dp, exact_n_s, near, power_law
  use copying_host, only: freeing_holder, holder
  use mmc, only: MMC_INVALID, mmc_model, mmc_model_free, mmc_model_from_yaml, mmc_observable, &
                 mmc_solution, mmc_solution_free, mmc_solve
  implicit none
  class(holder), allocatable :: original, copy
  type(freeing_holder) :: freeing
  type(mmc_model) :: model
  type(mmc_solution) :: kept, later
  real(dp) :: n_s
  integer :: status

  allocate (original)
  call mmc_model_from_yaml(power_law, original%model)
  call mmc_solve(original%model, original%solution)
  allocate (copy, source=original)
  deallocate (original)
  model = copy%model
  kept = copy%solution
  deallocate (copy)
  call mmc_observable(kept, "n_s", n_s)
  call check(near(n_s, exact_n_s(0.2_dp)), "a copy outlives its original")

  freeing%solution = kept
  allocate (original, source=freeing)
  allocate (copy, source=original)
  deallocate (original)
  ! This solution is likely to reuse the freed one's memory.
  call mmc_solve(model, later)
  call mmc_observable(kept, "n_s", n_s, status)
  call check(status == MMC_INVALID, "a copy of what was freed is refused")
  deallocate (copy)
  call mmc_solution_free(kept)
  call mmc_observable(later, "n_s", n_s)
  call check(near(n_s, exact_n_s(0.2_dp)), "freeing stale copies harms nothing else")

  call mmc_solution_free(later)
  call mmc_model_free(model)
  call mmc_model_free(model)
end program copies
