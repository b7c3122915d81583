! Follows a model from point to point of a chain. Needs CAMB, but nothing of CosmoMC's own. Its two
! modules share a file so that a Makefile written for one of them goes on working.

! What the person who runs a chain should hear, once each.
module mmc_chain_advice
  use, intrinsic :: iso_fortran_env, only: int64, output_unit
  use classes, only: TInitialPower
  use Interpolation, only: TCubicSpline
  use mmc, only: mmc_notice, mmc_notice_count, MMC_OK, mmc_solution
  use model, only: CAMBParams
  use precision, only: dl
  implicit none
  private

  ! Mpc. A wavenumber k shows in the CMB near the multipole k times this.
  real(dl), parameter :: last_scattering_distance = 14000
  ! The errors allowed in P(k), as in Cobaya: they give about CAMB's own 1e-3 in the result.
  real(dl), parameter :: limit_for_cmb = 3.0e-3_dl, limit_for_matter = 1.0e-3_dl
  ! Notices are looked for at the first points, and then in this share of the run's time.
  real(dl), parameter :: notice_share = 0.01_dl, first_seconds = 1
  integer, parameter :: first_points = 10

  type, public :: mmc_adviser
    character(len=64), allocatable, private :: topics(:)
    real(dl), private :: start = 0, spent = 0
    integer, private :: searched = 0
  contains
    procedure :: has_said
    procedure :: say
    procedure :: search_notices
    procedure :: check_multipoles
    procedure :: check_matter_power
  end type mmc_adviser

contains

  logical function has_said(self, topic) result(said)
    class(mmc_adviser), intent(in) :: self
    character(len=*), intent(in) :: topic

    said = allocated(self%topics)
    if (said) said = any(self%topics == topic)
  end function has_said

  ! Prints a warning, unless there has been one on this topic.
  subroutine say(self, topic, text)
    class(mmc_adviser), intent(inout) :: self
    character(len=*), intent(in) :: topic, text

    if (self%has_said(topic)) return
    if (.not. allocated(self%topics)) allocate (self%topics(0))
    self%topics = [character(len=64) :: self%topics, topic]
    write (output_unit, "(4a)") "libmmc warning (", trim(topic), "): ", trim(text)
    flush (output_unit)
  end subroutine say

  real(dl) function seconds() result(now)
    integer(int64) :: ticks, rate

    call system_clock(ticks, rate)
    now = real(ticks, dl)/rate
  end function seconds

  subroutine search_notices(self, solution)
    class(mmc_adviser), intent(inout) :: self
    type(mmc_solution), intent(in) :: solution
    character(len=:), allocatable :: name, text
    real(dl) :: now
    integer :: i, notices, status
    logical :: is_early

    now = seconds()
    if (self%searched == 0) self%start = now
    is_early = self%searched < first_points .and. self%spent < first_seconds
    if (.not. is_early .and. self%spent > notice_share*(now - self%start)) return
    call mmc_notice_count(solution, notices, status)
    do i = 1, merge(notices, 0, status == MMC_OK)
      call mmc_notice(solution, i, name, text)
      call self%say(name, text)
    end do
    self%searched = self%searched + 1
    self%spent = self%spent + seconds() - now
  end subroutine search_notices

  ! CAMB's multipoles are up to l/6 apart, and no more than 50.
  subroutine check_multipoles(self, power, params)
    class(mmc_adviser), intent(inout) :: self
    class(TInitialPower), intent(inout) :: power
    type(CAMBParams), intent(in) :: params
    real(dl) :: widest

    if (.not. params%WantCls .or. params%Accuracy%lSampleBoost >= 50) return
    if (self%has_said("aliased_cl")) return
    widest = max(50/params%Accuracy%lSampleBoost, 7.0_dl)
    if (aliasing_error(power, 10/last_scattering_distance, params%Max_l/last_scattering_distance, &
                       0.15_dl, widest/last_scattering_distance) > limit_for_cmb) then
      call self%say("aliased_cl", "P(k) has features that fall between the multipoles that CAMB " &
                    //"computes: set mmc_all_multipoles = T, and start again")
    end if
  end subroutine check_multipoles

  ! Where the CMB's sources set them, CAMB's wavenumbers are 0.1 apart in ln k, or 0.0027/Mpc.
  subroutine check_matter_power(self, power, params)
    class(mmc_adviser), intent(inout) :: self
    class(TInitialPower), intent(inout) :: power
    type(CAMBParams), intent(in) :: params
    real(dl), parameter :: lowest = 1.0e-3_dl, smooth_beyond = 0.3_dl
    real(dl) :: boost, error

    if (self%has_said("aliased_matter_power")) return
    boost = params%Accuracy%AccuracyBoost*params%Accuracy%SourcekAccuracyBoost
    if (params%WantCls) then
      error = aliasing_error(power, lowest, smooth_beyond, 0.1_dl/boost, 0.0027_dl/boost)
    else
      error = aliasing_error(power, lowest, smooth_beyond, 0.1_dl/boost, huge(error))
    end if
    if (params%Transfer%kmax > 2*smooth_beyond) then
      error = max(error, aliasing_error(power, smooth_beyond, params%Transfer%kmax, &
                                        1/max(4.5_dl, real(params%Transfer%k_per_logint, dl)), &
                                        huge(error)))
    end if
    if (error > limit_for_matter) then
      call self%say("aliased_matter_power", "P(k) has features that fall between the wavenumbers " &
                    //"of the matter power spectrum: raise mmc_k_sampling until this warning goes")
    end if
  end subroutine check_matter_power

  ! The largest relative error of P when it is splined through k that are `ln_step` apart in ln k,
  ! or `k_step` in k if that is less.
  real(dl) function aliasing_error(power, low, high, ln_step, k_step) result(error)
    class(TInitialPower), intent(inout) :: power
    real(dl), intent(in) :: low, high, ln_step, k_step
    ! Places within a step that are in no simple ratio, so that no period hides from them all.
    real(dl), parameter :: places(3) = [0.19_dl, 0.5_dl, 0.73_dl]
    type(TCubicSpline) :: sampled
    real(dl), allocatable :: ln_k(:)
    real(dl) :: at
    integer :: i, j

    allocate (ln_k(1), source=log(low))
    do while (ln_k(size(ln_k)) < log(high) .or. size(ln_k) < 4)
      at = ln_k(size(ln_k))
      ln_k = [ln_k, at + min(ln_step*exp(at), k_step)/exp(at)]
    end do
    call sampled%Init(ln_k, [(power%ScalarPower(exp(ln_k(i))), i=1, size(ln_k))])
    error = 0
    ! The spline's own ends are rough, and CAMB's table may end within the last step.
    do i = 2, size(ln_k) - 3
      do j = 1, size(places)
        at = ln_k(i) + places(j)*(ln_k(i + 1) - ln_k(i))
        error = max(error, abs(sampled%Value(at)/power%ScalarPower(exp(at)) - 1))
      end do
    end do
  end function aliasing_error
end module mmc_chain_advice

module mmc_chain
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use classes, only: TInitialPower
  use mmc, only: MMC_INVALID, mmc_last_error, mmc_last_reason, mmc_model, mmc_model_fingerprint, &
                 mmc_model_from_file, mmc_model_get, mmc_model_name, mmc_model_name_count, &
                 mmc_model_set, mmc_model_text, MMC_NAMES_OBSERVABLES, MMC_NAMES_PARAMETERS, &
                 MMC_NAMES_SPECTRA, mmc_observable, MMC_OK, MMC_REASON_BAD_INPUT, &
                 mmc_reason_name, MMC_REJECTED, mmc_solution, mmc_solution_free, mmc_solve
  use mmc_camb, only: mmc_camb_k_max, mmc_camb_set_power
  use mmc_chain_advice, only: mmc_adviser
  use model, only: CAMBParams
  use precision, only: dl
  implicit none
  private

  ! A sampled name that starts with this stands for the logarithm of a model's number.
  character(len=*), parameter :: log_prefix = "log10_"
  ! The relative error of CAMB's spline through the table, as in Cobaya.
  real(dl), parameter :: table_tolerance = 3.0e-5_dl
  ! Ten times the observed P_R. Python CAMB refuses to lens more, and Fortran CAMB soon aborts.
  real(dl), parameter :: largest_amplitude = 2.0e-8_dl

  type, public :: mmc_chain_point
    ! The outcome at the current point, and its results if that is MMC_OK.
    integer :: status = MMC_OK
    character(len=1024) :: message = ""
    character(len=64) :: reason = ""
    real(dl), allocatable :: derived(:)
    ! The lowest k solved for, in 1/Mpc: where CAMB starts its integrals.
    real(dl) :: k_min = 7.0e-6_dl
    ! Whether a likelihood reads the matter power spectrum.
    logical :: uses_matter_power = .false.
    type(mmc_adviser) :: adviser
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
    procedure :: check_model
    procedure :: write_record
    procedure :: is_recorded_in
    procedure, private :: check_names
    procedure, private :: compute
    procedure, private :: derive
    procedure, private :: refuse_large_amplitude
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
    integer :: i, last

    do i = 1, size(self%sampled_names)
      if (has_name(self%inflation, MMC_NAMES_PARAMETERS, self%sampled_names(i))) cycle
      ! An element of a list, or else the library's account of what is wrong with the name.
      call mmc_model_get(self%inflation, self%sampled_names(i), value, self%status, self%message)
      if (self%status /= MMC_OK) return
    end do
    do i = 1, size(self%derived_names)
      ! A name such as r@0.002 is a result at another k.
      last = index(trim(self%derived_names(i))//"@", "@") - 1
      if (has_name(self%inflation, MMC_NAMES_OBSERVABLES, self%derived_names(i) (:last))) cycle
      self%status = MMC_INVALID
      self%message = "the model has no observable `"//trim(self%derived_names(i))//"`"
      return
    end do
  end subroutine check_names

  ! Warns of what CAMB will leave out of the model, or read otherwise. `pivot_k` is the host's.
  subroutine check_model(self, pivot_k)
    class(mmc_chain_point), intent(inout) :: self
    real(dl), intent(in) :: pivot_k
    real(dl), parameter :: default_pivot = 0.002_dl
    real(dl) :: k

    if (has_name(self%inflation, MMC_NAMES_SPECTRA, "P_cdm")) then
      call self%adviser%say("dropped_isocurvature", "the model declares cdm_isocurvature, but " &
                            //"only the adiabatic mode is computed: use Cobaya for isocurvature")
    end if
    call mmc_model_get(self%inflation, "k_pivot", k)
    if (abs(k/default_pivot - 1) > 1.0e-9_dl .or. abs(k/pivot_k - 1) < 1.0e-9_dl) return
    if (has_name(self%inflation, MMC_NAMES_PARAMETERS, "A_s")) then
      call self%adviser%say("default_pivot", "A_s and n_s are at the default pivot, 0.002/Mpc, " &
                            //"not at pivot_k: add `pivot: {k: 0.05}` to the model")
    end if
  end subroutine check_model

  ! Saves the model's text, with its tables, so that a resumed chain can be compared with it.
  subroutine write_record(self, path)
    class(mmc_chain_point), intent(inout) :: self
    character(len=*), intent(in) :: path
    character(len=:), allocatable :: text
    integer :: unit, status

    call mmc_model_text(self%inflation, text)
    open (newunit=unit, file=path, access="stream", action="write", status="replace", iostat=status)
    if (status == 0) write (unit, iostat=status) text
    if (status == 0) close (unit, iostat=status)
    if (status /= 0) call self%adviser%say("no_record", "cannot write "//path//": check root_dir")
  end subroutine write_record

  ! Whether that file means this model, whatever its comments and order. Ask before `move_to`.
  logical function is_recorded_in(self, path) result(same)
    class(mmc_chain_point), intent(inout) :: self
    character(len=*), intent(in) :: path
    character(len=:), allocatable :: ours, theirs
    type(mmc_model) :: recorded
    integer :: status

    call mmc_model_from_file(path, recorded, status)
    if (status == MMC_OK) call mmc_model_fingerprint(recorded, theirs, status)
    if (status == MMC_OK) call mmc_model_fingerprint(self%inflation, ours, status)
    same = status == MMC_OK
    if (same) same = ours == theirs
  end function is_recorded_in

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

    scratch = params
    call mmc_solve(self%inflation, solution, self%status, self%message)
    if (self%status == MMC_OK) then
      call mmc_camb_set_power(scratch, solution, self%status, self%message, k_min=self%k_min, &
                              k_max=mmc_camb_k_max(params), tolerance=table_tolerance)
    end if
    if (self%status /= MMC_OK) self%reason = mmc_reason_name(mmc_last_reason())
    if (self%status == MMC_OK) call self%refuse_large_amplitude(scratch)
    if (self%status == MMC_OK) call self%derive(solution)
    if (self%status == MMC_OK) then
      call move_alloc(scratch%InitPower, self%power)
      call self%adviser%search_notices(solution)
      call self%adviser%check_multipoles(self%power, params)
      if (self%uses_matter_power) call self%adviser%check_matter_power(self%power, params)
    end if
    call mmc_solution_free(solution)
  end subroutine compute

  ! The lensing potential at low l, which CAMB checks, comes from 0.002 < k Mpc < 0.05.
  subroutine refuse_large_amplitude(self, params)
    class(mmc_chain_point), intent(inout) :: self
    type(CAMBParams), intent(inout) :: params
    real(dl) :: largest

    if (.not. (params%WantCls .and. params%DoLensing)) return
    largest = max(params%InitPower%ScalarPower(0.002_dl), params%InitPower%ScalarPower(0.05_dl))
    if (largest <= largest_amplitude) return
    self%status = MMC_REJECTED
    self%reason = "amplitude"
    write (self%message, "(a, es8.1, a)") "CAMB cannot lens a spectrum whose amplitude reaches", &
      largest, ": narrow the prior, or give the model `normalize`"
  end subroutine refuse_large_amplitude

  ! A result that cannot be had here stays NaN, and does not cut the posterior.
  subroutine derive(self, solution)
    class(mmc_chain_point), intent(inout) :: self
    type(mmc_solution), intent(in) :: solution
    integer :: i, status

    do i = 1, size(self%derived_names)
      call mmc_observable(solution, self%derived_names(i), self%derived(i), status)
      if (status == MMC_OK) cycle
      if (mmc_last_reason() == MMC_REASON_BAD_INPUT) then
        self%status = status
        self%message = mmc_last_error()
        return
      end if
      self%derived(i) = ieee_value(0.0_dl, ieee_quiet_nan)
      call self%adviser%say(self%derived_names(i), "written as NaN: "//mmc_last_error())
    end do
  end subroutine derive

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
