! Installs a model's scalar and tensor spectra in CAMB. Compile this file with CAMB's modules.
!
! CAMB copies and finalises its initial power object freely, and reads it from many threads. It
! therefore gets plain tables, which owe nothing to the model or solution afterwards.
module mmc_camb
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use classes, only: TCAMBParameters, TInitialPower
  use config, only: error_inital_power, GlobalError
  use InitialPower, only: TSplinedInitialPower
  use mmc, only: mmc_last_error, mmc_model, MMC_OK, mmc_solution, mmc_solution_free, mmc_solve, &
                 mmc_spectrum, mmc_table, mmc_table_points
  use model, only: CAMBParams, NonLinear_both, NonLinear_lens
  use precision, only: dl
  implicit none
  private
  public :: mmc_camb_k_max, mmc_camb_set_power

  ! (params, model or solution, status [, message, k_min, k_max, tolerance]), with k in 1/Mpc.
  interface mmc_camb_set_power
    module procedure set_from_model, set_from_solution
  end interface mmc_camb_set_power

  ! Stands in for a spectrum that could not be computed, so that CAMB reports an error rather than
  ! use the one it had before.
  type, extends(TInitialPower) :: missing_power
    character(len=1024) :: cause = ""
  contains
    procedure :: Init => missing_init
    procedure :: ScalarPower => missing_spectrum
    procedure :: TensorPower => missing_spectrum
    procedure :: Effective_ns => missing_index
  end type missing_power

  ! The relative error of CAMB's spline: the library's default for the spectra themselves.
  real(dl), parameter :: default_tolerance = 1.0e-5_dl
  ! Mpc. Below the conformal age of any plausible universe, so that k tau gives a safe k.
  real(dl), parameter :: conformal_age = 1.0e4_dl
  ! CAMB's grids overshoot their end by 5%, or by one step.
  real(dl), parameter :: margin = 1.15_dl
  ! In ln k. A quarter of CAMB's step beyond the CMB's scales, so it loses nothing that CAMB sees.
  real(dl), parameter :: coarse_step = 0.02_dl

contains

  recursive subroutine set_from_model(params, inflation, status, message, k_min, k_max, tolerance)
    type(CAMBParams), intent(inout) :: params
    type(mmc_model), intent(in) :: inflation
    integer, intent(out) :: status
    character(len=*), intent(out), optional :: message
    real(dl), intent(in), optional :: k_min, k_max, tolerance
    type(mmc_solution) :: solution

    call mmc_solve(inflation, solution, status)
    if (status == MMC_OK) then
      call set_from_solution(params, solution, status, message, k_min, k_max, tolerance)
    else
      call set_missing(params, message)
    end if
    call mmc_solution_free(solution)
  end subroutine set_from_model

  recursive subroutine set_from_solution(params, solution, status, message, k_min, k_max, tolerance)
    type(CAMBParams), intent(inout) :: params
    type(mmc_solution), intent(in) :: solution
    integer, intent(out) :: status
    character(len=*), intent(out), optional :: message
    real(dl), intent(in), optional :: k_min, k_max, tolerance
    type(TSplinedInitialPower), allocatable :: power
    real(dl), allocatable :: scalar(:), tensor(:)
    real(dl) :: low, fine, high, error

    call needed_range(params, low, high)
    if (present(k_min)) low = k_min
    if (present(k_max)) high = k_max
    error = default_tolerance
    if (present(tolerance)) error = tolerance
    fine = min(max(finely_sampled_range(params), 2*low), high)

    call tabulate(solution, "P_R", low, fine, high, error, scalar, status)
    if (status == MMC_OK) call tabulate(solution, "P_h", low, fine, high, error, tensor, status)
    if (status /= MMC_OK) then
      call set_missing(params, message)
      return
    end if

    allocate (power)
    call power%SetScalarLogRegular(low, high, size(scalar), scalar)
    call power%SetTensorLogRegular(low, high, size(tensor), tensor)
    power%effective_ns_for_nonlinear = mean_index(power, low, high)
    call move_alloc(power, params%InitPower)
    if (present(message)) message = ""
  end subroutine set_from_solution

  ! CAMB silently holds a spectrum constant beyond its table, so the table is generous (1/Mpc).
  recursive subroutine needed_range(params, low, high)
    type(CAMBParams), intent(in) :: params
    real(dl), intent(out) :: low, high

    ! CAMB's own lowest wavenumber is 7e-6 / AccuracyBoost.
    low = min(1.0e-6_dl, 3.5e-6_dl/params%Accuracy%AccuracyBoost)
    high = max(100.0_dl, 2*params%Transfer%kmax, 2*params%Max_eta_k/conformal_age)
  end subroutine needed_range

  ! Just beyond the highest k (1/Mpc) that CAMB reads with these settings.
  recursive real(dl) function mmc_camb_k_max(params) result(k_max)
    type(CAMBParams), intent(in) :: params

    k_max = max(params%Transfer%kmax, params%Max_eta_k/conformal_age, &
                params%Max_eta_k_tensor/conformal_age)
    if (any(params%NonLinear == [NonLinear_lens, NonLinear_both])) then
      k_max = max(k_max, 5*params%Accuracy%NonlinSourceBoost)
    end if
    k_max = margin*k_max*max(params%Accuracy%AccuracyBoost, 1.0_dl)
  end function mmc_camb_k_max

  ! The k (1/Mpc) up to which every feature counts: for the CMB, k tau = max(3000, 2 l_max).
  recursive real(dl) function finely_sampled_range(params) result(k_max)
    type(CAMBParams), intent(in) :: params

    k_max = max(3000, 2*params%Max_l)/conformal_age
    if (params%WantTransfer) k_max = max(k_max, params%Transfer%kmax)
    if (allocated(params%SourceWindows)) then
      if (size(params%SourceWindows) > 0) k_max = huge(k_max)/2
    end if
    k_max = margin*k_max
  end function finely_sampled_range

  ! Gives the spectrum at points uniform in ln k from `low` to `high`, as many as CAMB's spline
  ! needs. Ringing that is already fast below `fine` is not followed beyond it.
  recursive subroutine tabulate(solution, name, low, fine, high, tolerance, values, status)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(dl), intent(in) :: low, fine, high, tolerance
    real(dl), allocatable, intent(out) :: values(:)
    integer, intent(out) :: status
    real(dl), allocatable :: k(:)
    integer :: points, followed
    logical :: rings

    call mmc_table_points(solution, name, low, fine, tolerance, points, status)
    if (status /= MMC_OK) return
    rings = log(fine/low) < points*coarse_step
    if (rings) then
      points = ceiling(points*log(high/low)/log(fine/low))
    else
      call mmc_table_points(solution, name, low, high, tolerance, points, status)
      if (status /= MMC_OK) return
    end if
    k = log_grid(low, high, points)
    followed = merge(count(k <= fine), points, rings)
    allocate (values(points))
    call mmc_table(solution, name, k(:followed), values(:followed), status)
    if (status == MMC_OK .and. followed < points) then
      call fill_coarsely(solution, name, k(followed:), values(followed:), status)
    end if
  end subroutine tabulate

  ! Interpolates ln P linearly between modes that are `coarse_step` apart.
  recursive subroutine fill_coarsely(solution, name, k, values, status)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(dl), intent(in) :: k(:)
    real(dl), intent(inout) :: values(:)
    integer, intent(out) :: status
    real(dl), allocatable :: solved(:)
    real(dl) :: place
    integer :: i, below, intervals

    intervals = ceiling(log(k(size(k))/k(1))/coarse_step)
    allocate (solved(0:intervals))
    call mmc_spectrum(solution, name, log_grid(k(1), k(size(k)), intervals + 1), solved, status)
    if (status /= MMC_OK) return
    do i = 2, size(k)
      place = real(i - 1, dl)*intervals/(size(k) - 1)
      below = min(int(place), intervals - 1)
      values(i) = solved(below)*(solved(below + 1)/solved(below))**(place - below)
    end do
  end subroutine fill_coarsely

  recursive function log_grid(low, high, points) result(k)
    real(dl), intent(in) :: low, high
    integer, intent(in) :: points
    real(dl), allocatable :: k(:)
    integer :: i

    k = [(low*(high/low)**(real(i - 1, dl)/(points - 1)), i=1, points - 1), high]
  end function log_grid

  ! n_s averaged over 0.005 < k Mpc < 0.5, for HMcode: its value at one k may lie on a feature.
  recursive real(dl) function mean_index(power, low, high) result(n_s)
    type(TSplinedInitialPower), intent(in) :: power
    real(dl), intent(in) :: low, high
    real(dl) :: first, last

    last = min(high, 100*max(low, 0.005_dl))
    first = max(low, last/100)
    n_s = 1 + log(power%ScalarPower(last)/power%ScalarPower(first))/log(last/first)
  end function mean_index

  recursive subroutine set_missing(params, message)
    type(CAMBParams), intent(inout) :: params
    character(len=*), intent(out), optional :: message
    type(missing_power), allocatable :: power

    allocate (power)
    power%cause = "libmmc: "//mmc_last_error()
    call move_alloc(power, params%InitPower)
    if (present(message)) message = mmc_last_error()
  end subroutine set_missing

  subroutine missing_init(this, Params)
    ! allow(missing-intent)
    class(missing_power) :: this
    class(TCAMBParameters), intent(in) :: Params

    call GlobalError(trim(this%cause), error_inital_power)
  end subroutine missing_init

  real(dl) function missing_spectrum(this, k) result(power)
    ! allow(missing-intent)
    class(missing_power) :: this
    real(dl), intent(in) :: k

    power = ieee_value(k, ieee_quiet_nan)
  end function missing_spectrum

  real(dl) function missing_index(this) result(n_s)
    ! allow(missing-intent)
    class(missing_power) :: this

    n_s = ieee_value(0.0_dl, ieee_quiet_nan)
  end function missing_index
end module mmc_camb
