! The part of the CosmoMC module that needs only CAMB. The argument is the power-law model's file.
program chain
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use CAMB, only: CAMB_GetResults, CAMB_SetDefParams, CAMBdata, CAMBParams
  use checks, only: check, dp, exact_n_s, near
  use config, only: error_inital_power, global_error_message
  use mmc, only: MMC_INVALID, mmc_model, mmc_model_from_file, mmc_model_set, MMC_OK, MMC_REJECTED
  use mmc_camb, only: mmc_camb_set_power
  use mmc_chain, only: mmc_chain_point
  implicit none
  type(CAMBParams) :: params
  type(mmc_chain_point) :: point
  character(len=500) :: path

  call get_command_argument(1, path)
  call CAMB_SetDefParams(params)
  params%ombh2 = 0.022_dp
  params%omch2 = 0.122_dp
  call wrong_names()
  call moves()
  call ignored_rejection()
  call wide_range()

contains

  subroutine wrong_names()
    call point%init(path, ["log10_sloop"], ["r"])
    call check(point%status == MMC_INVALID .and. index(point%message, "sloop") > 0, "sampled name")
    call point%init(path, ["slope"], ["P_R"])
    call check(point%status == MMC_INVALID .and. index(point%message, "P_R") > 0, "derived name")
  end subroutine wrong_names

  subroutine moves()
    call point%init(path, ["slope    ", "log10_A_s"], ["n_s    ", "r      ", "N_pivot"])
    call check(point%status == MMC_OK, "good names")
    call point%move_to([0.2_dp, -9.0_dp], params)
    call check(all(near(point%derived, [exact_n_s(0.2_dp), 0.32_dp, 55.0_dp])), "derived values")
    call check(near(point%spectral_index(0.002_dp), exact_n_s(0.2_dp)), "the index off the pivot")
    call point%install(params)
    call check(near(params%InitPower%ScalarPower(0.05_dp), 1.0e-9_dp), "a logarithmic parameter")
    call check(near(params%InitPower%Effective_ns(), exact_n_s(0.2_dp)), "the effective index")

    call point%move_to([0.5_dp, -9.0_dp], params)
    call point%install(params)
    call check(point%status == MMC_REJECTED .and. all(ieee_is_nan(point%derived)), "a rejection")
    call check(ieee_is_nan(params%InitPower%ScalarPower(0.05_dp)), "leaves no stale spectrum")

    call point%move_to([0.1_dp, -9.0_dp], params)
    call point%install(params)
    call check(near(params%InitPower%TensorPower(0.05_dp), 0.08e-9_dp), "the chain carries on")
  end subroutine moves

  subroutine ignored_rejection()
    type(CAMBdata), allocatable :: results
    type(mmc_model) :: inflation
    integer :: status

    call mmc_model_from_file(path, inflation)
    call mmc_model_set(inflation, "slope", 0.5_dp)
    call mmc_camb_set_power(params, inflation, status)
    call check(status == MMC_REJECTED, "the installer returns a rejection")
    allocate (results)
    call CAMB_GetResults(results, params, status)
    call check(status == error_inital_power, "CAMB refuses to carry on")
    call check(index(global_error_message, "libmmc: ") == 1, "and says why")
  end subroutine ignored_rejection

  subroutine wide_range()
    real(dp), parameter :: k(2) = [7.0e-7_dp, 525.0_dp]
    type(mmc_model) :: inflation
    integer :: status, i

    params%Accuracy%AccuracyBoost = 10
    params%Transfer%kmax = 500
    call mmc_model_from_file(path, inflation)
    call mmc_camb_set_power(params, inflation, status)
    do i = 1, 2
      call check(near(params%InitPower%ScalarPower(k(i)), &
                      2.1e-9_dp*(k(i)/0.05_dp)**(exact_n_s(0.1_dp) - 1)), "the table follows CAMB")
    end do
  end subroutine wide_range
end program chain
