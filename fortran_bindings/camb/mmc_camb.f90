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
                 mmc_table, mmc_table_points
  use model, only: CAMBParams
  use precision, only: dl
  implicit none
  private
  public :: mmc_camb_set_power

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
    real(dl) :: low, high, error

    call needed_range(params, low, high)
    if (present(k_min)) low = k_min
    if (present(k_max)) high = k_max
    error = default_tolerance
    if (present(tolerance)) error = tolerance

    call tabulate(solution, "P_R", low, high, error, scalar, status)
    if (status == MMC_OK) call tabulate(solution, "P_h", low, high, error, tensor, status)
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
    ! Below the conformal age (Mpc) of any plausible universe.
    real(dl), parameter :: conformal_age = 1.0e4_dl

    ! CAMB's own lowest wavenumber is 7e-6 / AccuracyBoost.
    low = min(1.0e-6_dl, 3.5e-6_dl/params%Accuracy%AccuracyBoost)
    high = max(100.0_dl, 2*params%Transfer%kmax, 2*params%Max_eta_k/conformal_age)
  end subroutine needed_range

  ! Gives the spectrum at points uniform in ln k, as many as CAMB's spline needs.
  recursive subroutine tabulate(solution, name, low, high, tolerance, values, status)
    type(mmc_solution), intent(in) :: solution
    character(len=*), intent(in) :: name
    real(dl), intent(in) :: low, high, tolerance
    real(dl), allocatable, intent(out) :: values(:)
    integer, intent(out) :: status
    real(dl), allocatable :: k(:)
    integer :: i, points

    call mmc_table_points(solution, name, low, high, tolerance, points, status)
    if (status /= MMC_OK) return
    allocate (k(points), values(points))
    do i = 1, points - 1
      k(i) = low*(high/low)**(real(i - 1, dl)/(points - 1))
    end do
    k(points) = high
    call mmc_table(solution, name, k, values, status)
  end subroutine tabulate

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
