! CosmoMC's calculator and parameterisation for a libmmc model. Compile this file inside CosmoMC.
!
! The dummy arguments repeat those of the procedures that they override, which have no intents.
! allow(missing-intent)
module mmc_cosmomc
  use Calculator_CAMB, only: CAMB_Calculator
  use CosmologyParameterizations, only: ThetaParameterization
  use CosmologyTypes, only: As_index, CL_B, cl_norm, CMBParams, CosmoSettings, index_initpower, &
                            last_power_index, ns_index, ntrun_index, num_hard, num_initpower, &
                            TCosmologyRequirementsLikelihood
  use GeneralTypes, only: DataLikelihoods, TCalculationAtParamPoint, TDataLikelihood, &
                          TGeneralConfig, TTheoryParams, TTheoryPredictions
  use mmc, only: MMC_FAILED, MMC_INVALID, MMC_OK
  use mmc_chain, only: mmc_chain_point
  use model, only: CAMBParams
  use MpiUtils, only: MpiStop
  use ParamNames, only: TParamNames
  use settings, only: Feedback, index_data, logZero, max_theory_params, mcp, new_chains, &
                      num_theory_params, rootname, TSettingIni
  implicit none
  private
  public :: mmc_is_chosen, mmc_parameterizes

  ! CosmoMC's values of `action`.
  integer, parameter :: sampling = 0, importance_sampling = 1

  ! Overrides nothing else: calling the parent's other steps from here would bypass this one.
  type, extends(CAMB_Calculator), public :: mmc_calculator
    type(mmc_chain_point) :: point
    integer :: points = 0, dropped = 0
  contains
    procedure :: SetCAMBInitPower => set_power
  end type mmc_calculator

  type, extends(ThetaParameterization), public :: mmc_parameterization
    type(mmc_calculator), pointer, private :: calculator => null()
    ! The places of A, clamp and ns02 among the derived parameters.
    integer, private :: amplitude_at = 0, damped_amplitude_at = 0, index_at = 0
  contains
    procedure :: InitWithSetNames => init
    procedure :: ParamArrayToTheoryParams => to_theory_params
    procedure :: NonBaseParameterPriors => priors
    procedure :: CalcDerivedParams => derive
  end type mmc_parameterization

contains

  ! Whether the run uses libmmc. `mmc_model` alone chooses it, so that a model is never ignored.
  logical function mmc_is_chosen(Ini) result(chosen)
    class(TSettingIni) :: Ini
    character(len=*), parameter :: keys(2) = ["cosmology_calculator", "parameterization    "]
    integer :: i

    if (Ini%Read_String("mmc_model") /= "") then
      do i = 1, size(keys)
        if (.not. Ini%HasKey(trim(keys(i)))) call Ini%Add(trim(keys(i)), "mmc")
        if (Ini%Read_String(trim(keys(i))) == "mmc") cycle
        call MpiStop("libmmc: "//trim(keys(i))//" would leave mmc_model unused: remove either")
      end do
    end if
    chosen = Ini%Read_String("cosmology_calculator") == "mmc"
  end function mmc_is_chosen

  ! Sets up our parameterisation if it is the one named, and says whether it was.
  logical function mmc_parameterizes(Config, name, Ini, Names) result(chosen)
    class(TGeneralConfig), target :: Config
    character(len=*), intent(in) :: name
    class(TSettingIni) :: Ini
    class(TParamNames) :: Names
    type(mmc_parameterization), pointer :: ours

    chosen = name == "mmc"
    if (.not. chosen) return
    allocate (ours)
    Config%Parameterization => ours
    call ours%InitWithSetNames(Ini, Names, Config)
  end function mmc_parameterizes

  ! The model's numbers follow CosmoMC's own in InitPower.
  subroutine move_to(calculator, CMB)
    class(mmc_calculator), intent(inout) :: calculator
    class(CMBParams), intent(in) :: CMB

    associate (point => calculator%point, &
               values => CMB%InitPower(last_power_index + 1:num_initpower))
      if (.not. allocated(point%derived)) call MpiStop("libmmc: set parameterization = mmc")
      if (point%is_at(values)) return
      call point%move_to(values, calculator%CAMBP)
      if (point%status == MMC_INVALID) call MpiStop("libmmc: "//trim(point%message))
      calculator%points = calculator%points + 1
      if (point%status /= MMC_OK) call count_dropped_point(calculator)
      ! A failure cuts out a point that may belong to the posterior, so it is always shown.
      if (point%status == MMC_FAILED .or. (point%status /= MMC_OK .and. Feedback > 1)) then
        print *, "libmmc dropped the point", values, trim(point%message)
      end if
    end associate
  end subroutine move_to

  ! CosmoMC has no last call in which to report, so the count is printed as it grows tenfold.
  subroutine count_dropped_point(calculator)
    class(mmc_calculator), intent(inout) :: calculator

    associate (point => calculator%point, dropped => calculator%dropped)
      call point%adviser%say(point%reason, "first point dropped: "//point%message)
      dropped = dropped + 1
      if (dropped >= 10 .and. dropped == 10**nint(log10(real(dropped)))) then
        print "(2(a, i0))", "libmmc: points dropped so far: ", dropped, " of ", calculator%points
      end if
    end associate
  end subroutine count_dropped_point

  subroutine set_power(this, P, CMB)
    class(mmc_calculator) :: this
    type(CAMBParams) :: P
    class(CMBParams) :: CMB

    call move_to(this, CMB)
    call this%point%install(P)
    if (abs(CMB%omk) > 0) then
      call this%point%adviser%say("curvature", "omegak is not zero, but inflation is solved in " &
                                  //"flat space: fix omegak at 0 unless that is meant")
    end if
  end subroutine set_power

  ! Reads how far and how densely the spectra are sampled into the settings that every point copies.
  subroutine read_sampling(calculator, Ini)
    class(mmc_calculator), intent(inout) :: calculator
    class(TSettingIni) :: Ini
    real(mcp) :: boost

    call Ini%Read("mmc_k_min", calculator%point%k_min)
    calculator%point%uses_matter_power = CosmoSettings%use_matterpower
    associate (P => calculator%CAMBP)
      ! From this value on, CAMB interpolates no multipole.
      if (Ini%Read_Logical("mmc_all_multipoles", .false.)) P%Accuracy%lSampleBoost = 50
      boost = Ini%Read_Double("mmc_k_sampling", 1.0_mcp, min=1.0_mcp)
      if (boost > 1) then
        P%Accuracy%SourcekAccuracyBoost = boost
        P%Accuracy%IntkAccuracyBoost = min(boost, 4.0_mcp)
        P%Transfer%k_per_logint = nint(max(10*boost, 45.0_mcp))
      end if
    end associate
  end subroutine read_sampling

  subroutine check_tensors(point)
    type(mmc_chain_point), intent(inout) :: point
    class(TDataLikelihood), pointer :: likelihood
    integer :: i

    if (.not. CosmoSettings%use_CMB) return
    if (.not. CosmoSettings%compute_tensors) then
      call point%adviser%say("dropped_tensors", "the C_l leave out the model's tensor modes: " &
                             //"set compute_tensors = T unless that is meant")
      return
    end if
    do i = 1, DataLikelihoods%Count
      likelihood => DataLikelihoods%Item(i)
      select type (likelihood)
      class is (TCosmologyRequirementsLikelihood)
        if (.not. allocated(likelihood%cl_lmax)) cycle
        if (size(likelihood%cl_lmax, 1) < CL_B) cycle
        if (likelihood%cl_lmax(CL_B, CL_B) <= CosmoSettings%lmax_tensor) cycle
        call point%adviser%say("truncated_tensors", trim(likelihood%name)//" reads BB beyond " &
                               //"where the tensor modes stop: raise lmax_tensor")
      end select
    end do
  end subroutine check_tensors

  ! CosmoMC records only the model's path, so each chain keeps the model itself beside its samples.
  subroutine keep_one_model(point, action)
    type(mmc_chain_point), intent(inout) :: point
    integer, intent(in) :: action
    character(len=:), allocatable :: record
    logical :: exists

    record = rootname//".mmc.yaml"
    inquire (file=record, exist=exists)
    if (action == importance_sampling .and. exists) then
      if (point%is_recorded_in(record)) return
      call point%adviser%say("changed_model", "mmc_model is not the model of these samples: " &
                             //"unless that is meant, set mmc_model = "//record)
    else if (action == sampling .and. exists .and. .not. new_chains) then
      if (point%is_recorded_in(record)) return
      call MpiStop("libmmc: the model has changed since this chain began. To go on with it, set " &
                   //"mmc_model = "//record//"; for the new model, change file_root")
    else if (action == sampling) then
      if (.not. new_chains) then
        call point%adviser%say("no_record", "this chain has no record of its model: make sure " &
                               //"that mmc_model has not changed since it began")
      end if
      call point%write_record(record)
    end if
  end subroutine keep_one_model

  subroutine init(this, Ini, Names, Config)
    class(mmc_parameterization) :: this
    class(TSettingIni) :: Ini
    class(TParamNames) :: Names
    class(TGeneralConfig), target :: Config
    type(TParamNames) :: ours
    integer :: i, slow

    select type (calculator => Config%Calculator)
    type is (mmc_calculator)
      this%calculator => calculator
    class default
      call MpiStop("libmmc: set cosmology_calculator = mmc")
    end select
    call ours%Init(Ini%ReadFileName("mmc_paramnames", NotFoundFail=.true.))
    associate (point => this%calculator%point, name => ours%name(:ours%nnames), &
               is_derived => ours%is_derived(:ours%nnames))
      call point%init(Ini%ReadFileName("mmc_model", NotFoundFail=.true.), &
                      pack(name, .not. is_derived), pack(name, is_derived))
      if (point%status /= MMC_OK) call MpiStop("libmmc: "//trim(point%message))
      call point%check_model(CosmoSettings%pivot_k)
      call check_tensors(point)
      call keep_one_model(point, Ini%Read_Int("action", sampling))
    end associate
    call read_sampling(this%calculator, Ini)

    call this%ThetaParameterization%InitWithSetNames(Ini, Names, Config)
    ! The power law's parameters have no effect: pin them, and free their names (such as r).
    do i = num_hard + As_index, num_hard + ntrun_index
      Names%name(i) = "unused_"//trim(Names%name(i))
      call Ini%Add("param["//trim(Names%name(i))//"]", "0")
    end do
    call Names%Add(ours, check_duplicates=.true.)
    this%amplitude_at = Names%Index("A") - Names%num_MCMC
    this%damped_amplitude_at = Names%Index("clamp") - Names%num_MCMC
    this%index_at = Names%Index("ns02") - Names%num_MCMC
    num_theory_params = Names%num_MCMC
    if (num_theory_params > max_theory_params) call MpiStop("libmmc: raise max_theory_params")
    index_data = num_theory_params + 1
    slow = num_hard
    call this%SetTheoryParameterNumbers(slow, num_theory_params - slow)
  end subroutine init

  ! Some likelihoods read the power law's amplitude and index, so these get the model's values.
  subroutine to_theory_params(this, Params, CMB)
    class(mmc_parameterization) :: this
    class(TCalculationAtParamPoint) :: Params
    class(TTheoryParams), target :: CMB

    select type (CMB)
    class is (CMBParams)
      CMB%InitPower(:num_initpower) = Params%P(index_initpower:index_initpower + num_initpower - 1)
      call move_to(this%calculator, CMB)
      ! A point that `priors` will reject is not worth the search for H0.
      if (this%calculator%point%status /= MMC_OK) return
      call this%ThetaParameterization%ParamArrayToTheoryParams(Params, CMB)
      CMB%InitPower(As_index) = this%calculator%point%amplitude(CosmoSettings%pivot_k)/cl_norm
      CMB%InitPower(ns_index) = this%calculator%point%spectral_index(CosmoSettings%pivot_k)
    end select
  end subroutine to_theory_params

  ! Runs before the transfer functions, so a rejected point costs none.
  real(mcp) function priors(this, CMB) result(minus_log_prior)
    class(mmc_parameterization) :: this
    class(TTheoryParams) :: CMB

    minus_log_prior = logZero
    select type (CMB)
    class is (CMBParams)
      call move_to(this%calculator, CMB)
      if (this%calculator%point%status /= MMC_OK) return
      minus_log_prior = this%ThetaParameterization%NonBaseParameterPriors(CMB)
    end select
  end function priors

  subroutine derive(this, Params, Theory, derived)
    class(mmc_parameterization) :: this
    class(TCalculationAtParamPoint) :: Params
    class(TTheoryPredictions), allocatable :: Theory
    real(mcp), allocatable :: derived(:)
    type(CMBParams) :: CMB

    call this%ThetaParameterization%CalcDerivedParams(Params, Theory, derived)
    call this%ParamArrayToTheoryParams(Params, CMB)
    derived(this%amplitude_at) = 1.0e9_mcp*cl_norm*CMB%InitPower(As_index)
    derived(this%damped_amplitude_at) = derived(this%amplitude_at)*exp(-2*CMB%tau)
    derived(this%index_at) = this%calculator%point%spectral_index(0.002_mcp)
    derived = [derived, this%calculator%point%derived]
  end subroutine derive
end module mmc_cosmomc
