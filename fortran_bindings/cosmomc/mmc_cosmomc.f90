! CosmoMC's calculator and parameterisation for a libmmc model. Compile this file inside CosmoMC.
!
! The dummy arguments repeat those of the procedures that they override, which have no intents.
! allow(missing-intent)
module mmc_cosmomc
  use Calculator_CAMB, only: CAMB_Calculator
  use CosmologyParameterizations, only: ThetaParameterization
  use CosmologyTypes, only: As_index, cl_norm, CMBParams, CosmoSettings, index_initpower, &
                            last_power_index, ns_index, ntrun_index, num_hard, num_initpower
  use GeneralTypes, only: TCalculationAtParamPoint, TGeneralConfig, TTheoryParams, &
                          TTheoryPredictions
  use mmc, only: MMC_FAILED, MMC_INVALID, MMC_OK
  use mmc_chain, only: mmc_chain_point
  use model, only: CAMBParams
  use MpiUtils, only: MpiStop
  use ParamNames, only: TParamNames
  use settings, only: Feedback, index_data, logZero, max_theory_params, mcp, num_theory_params, &
                      TSettingIni
  implicit none
  private

  ! Overrides nothing else: calling the parent's other steps from here would bypass this one.
  type, extends(CAMB_Calculator), public :: mmc_calculator
    type(mmc_chain_point) :: point
    logical :: all_multipoles = .false.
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
      ! A failure cuts out a point that may belong to the posterior, so it is always shown.
      if (point%status == MMC_FAILED .or. (point%status /= MMC_OK .and. Feedback > 1)) then
        print *, "libmmc dropped the point", values, trim(point%message)
      end if
    end associate
  end subroutine move_to

  subroutine set_power(this, P, CMB)
    class(mmc_calculator) :: this
    type(CAMBParams) :: P
    class(CMBParams) :: CMB

    call move_to(this, CMB)
    call this%point%install(P)
    ! From this value on, CAMB interpolates no multipole.
    if (this%all_multipoles) P%Accuracy%lSampleBoost = 50
  end subroutine set_power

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
    call Ini%Read("mmc_all_multipoles", this%calculator%all_multipoles)
    call ours%Init(Ini%ReadFileName("mmc_paramnames", NotFoundFail=.true.))
    associate (point => this%calculator%point, name => ours%name(:ours%nnames), &
               is_derived => ours%is_derived(:ours%nnames))
      call point%init(Ini%ReadFileName("mmc_model", NotFoundFail=.true.), &
                      pack(name, .not. is_derived), pack(name, is_derived))
      if (point%status /= MMC_OK) call MpiStop("libmmc: "//trim(point%message))
    end associate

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
