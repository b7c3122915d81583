! Follows a model from point to point of a chain. Needs CAMB, but nothing of CosmoMC's own.
module mmc_chain
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use classes, only: TInitialPower
  use mmc, only: MMC_INVALID, mmc_last_error, mmc_last_reason, mmc_model, mmc_model_from_file, &
                 mmc_model_get, mmc_model_name, mmc_model_name_count, mmc_model_set, &
                 MMC_NAMES_OBSERVABLES, MMC_NAMES_PARAMETERS, mmc_observable, MMC_OK, &
                 MMC_REASON_UNDEFINED, mmc_solution, mmc_solution_free, mmc_solve
  use mmc_camb, only: mmc_camb_set_power
  use model, only: CAMBParams
  use precision, only: dl
  implicit none
  private

  ! A sampled name that starts with this stands for the logarithm of a model's number.
  character(len=*), parameter :: log_prefix = "log10_"

  type, public :: mmc_chain_point
    ! The outcome at the current point, and its results if that is MMC_OK.
    integer :: status = MMC_OK
    character(len=1024) :: message = ""
    real(dl), allocatable :: derived(:)
    class(TInitialPower), allocatable, private :: power
    type(mmc_model), private :: inflation
    character(len=128), allocatable, private :: sampled_names(:), derived_names(:)
    logical, allocatable, private :: is_log(:)
    real(dl), allocatable, private :: values(:)
  contains
    procedure :: init
    procedure :: move_to
    procedure :: is_at
    procedure :: install
    procedure :: amplitude
    procedure :: spectral_index
    procedure, private :: check_names
    procedure, private :: compute
  end type mmc_chain_point

contains

  ! Reads the model file, and checks that it has the names to be sampled and derived.
  subroutine init(self, path, sampled, derived)
    class(mmc_chain_point), intent(out) :: self
    character(len=*), intent(in) :: path, sampled(:), derived(:)
    integer :: i

    call mmc_model_from_file(path, self%inflation, self%status, self%message)
    if (self%status /= MMC_OK) return
    allocate (self%sampled_names(size(sampled)), self%is_log(size(sampled)))
    do i = 1, size(sampled)
      self%is_log(i) = index(sampled(i), log_prefix) == 1
      if (has_name(self%inflation, MMC_NAMES_PARAMETERS, sampled(i))) self%is_log(i) = .false.
      self%sampled_names(i) = sampled(i)
      if (self%is_log(i)) self%sampled_names(i) = sampled(i) (len(log_prefix) + 1:)
    end do
    allocate (self%derived_names(size(derived)), self%derived(size(derived)))
    self%derived_names(:) = derived
    call self%check_names()
  end subroutine init

  subroutine check_names(self)
    class(mmc_chain_point), intent(inout) :: self
    real(dl) :: value
    integer :: i

    do i = 1, size(self%sampled_names)
      if (has_name(self%inflation, MMC_NAMES_PARAMETERS, self%sampled_names(i))) cycle
      ! An element of a list, or else the library's account of what is wrong with the name.
      call mmc_model_get(self%inflation, self%sampled_names(i), value, self%status, self%message)
      if (self%status /= MMC_OK) return
    end do
    do i = 1, size(self%derived_names)
      if (has_name(self%inflation, MMC_NAMES_OBSERVABLES, self%derived_names(i))) cycle
      self%status = MMC_INVALID
      self%message = "the model has no observable `"//trim(self%derived_names(i))//"`"
      return
    end do
  end subroutine check_names

  logical function has_name(inflation, list, name) result(found)
    type(mmc_model), intent(in) :: inflation
    integer, intent(in) :: list
    character(len=*), intent(in) :: name
    character(len=:), allocatable :: candidate
    integer :: i, names

    found = .false.
    call mmc_model_name_count(inflation, list, names)
    do i = 1, names
      call mmc_model_name(inflation, list, i, candidate)
      if (candidate == name) found = .true.
    end do
  end function has_name

  logical function is_at(self, values) result(same)
    class(mmc_chain_point), intent(in) :: self
    real(dl), intent(in) :: values(:)

    same = allocated(self%values)
    if (same) same = all(self%values == values)
  end function is_at

  ! Solves at these values of the sampled names, unless it is there already: CosmoMC asks about 18
  ! times for each point. `params` sets the range of k, and must be the same for the whole chain.
  subroutine move_to(self, values, params)
    class(mmc_chain_point), intent(inout) :: self
    real(dl), intent(in) :: values(:)
    type(CAMBParams), intent(in) :: params
    real(dl) :: value
    integer :: i

    if (self%is_at(values)) return
    self%values = values
    self%derived(:) = ieee_value(0.0_dl, ieee_quiet_nan)
    if (allocated(self%power)) deallocate (self%power)
    do i = 1, size(values)
      value = values(i)
      if (self%is_log(i)) value = 10**value
      call mmc_model_set(self%inflation, self%sampled_names(i), value, self%status, self%message)
      if (self%status /= MMC_OK) return
    end do
    call self%compute(params)
  end subroutine move_to

  subroutine compute(self, params)
    class(mmc_chain_point), intent(inout) :: self
    type(CAMBParams), intent(in) :: params
    type(CAMBParams) :: scratch
    type(mmc_solution) :: solution
    integer :: i

    scratch = params
    call mmc_solve(self%inflation, solution, self%status, self%message)
    if (self%status == MMC_OK) call mmc_camb_set_power(scratch, solution, self%status, self%message)
    do i = 1, size(self%derived_names)
      if (self%status /= MMC_OK) exit
      call mmc_observable(solution, self%derived_names(i), self%derived(i), self%status)
      if (self%status == MMC_OK) cycle
      ! A result that does not exist here stays NaN, and does not cut the posterior.
      if (mmc_last_reason() == MMC_REASON_UNDEFINED) self%status = MMC_OK
      if (self%status /= MMC_OK) self%message = mmc_last_error()
    end do
    if (self%status == MMC_OK) call move_alloc(scratch%InitPower, self%power)
    call mmc_solution_free(solution)
  end subroutine compute

  ! Gives CAMB the current point's spectra, or makes it report an error if there are none.
  subroutine install(self, params)
    class(mmc_chain_point), intent(in) :: self
    type(CAMBParams), intent(inout) :: params
    type(mmc_solution) :: no_solution
    integer :: status

    if (allocated(self%power)) then
      if (allocated(params%InitPower)) deallocate (params%InitPower)
      allocate (params%InitPower, source=self%power)
    else
      call mmc_camb_set_power(params, no_solution, status)
    end if
  end subroutine install

  ! P_R at k (1/Mpc), as CAMB sees it.
  real(dl) function amplitude(self, k) result(power)
    class(mmc_chain_point), intent(in) :: self
    real(dl), intent(in) :: k

    power = ieee_value(k, ieee_quiet_nan)
    if (allocated(self%power)) power = self%power%ScalarPower(k)
  end function amplitude

  ! 1 + d ln P_R / d ln k, by a central difference whose step is far below the table's.
  real(dl) function spectral_index(self, k) result(n_s)
    class(mmc_chain_point), intent(in) :: self
    real(dl), intent(in) :: k
    real(dl), parameter :: step = 1.0e-4_dl

    n_s = 1 + log(self%amplitude(k*exp(step))/self%amplitude(k*exp(-step)))/(2*step)
  end function spectral_index
end module mmc_chain
