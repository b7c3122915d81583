! One point of a CosmoMC chain, three times over, with all that it prints. The arguments are a model
! file, a name to derive, and words that change CAMB's settings or ask for more.
program one_point
  use CAMB, only: CAMB_SetDefParams, CAMBParams, dl
  use mmc, only: MMC_OK
  use mmc_chain, only: mmc_chain_point
  use model, only: NonLinear_lens
  implicit none
  real(dl), parameter :: k(5) = [1.0e-4_dl, 0.01_dl, 0.3_dl, 1.0_dl, 5.0_dl]
  type(CAMBParams) :: params
  type(mmc_chain_point) :: point
  character(len=500) :: path, derived, word
  integer :: i

  call get_command_argument(1, path)
  call get_command_argument(2, derived)
  call CAMB_SetDefParams(params)
  call point%init(path, ["N_pivot"], [derived])
  call point%check_model(0.05_dl)
  do i = 3, command_argument_count()
    call get_command_argument(i, word)
    call obey(word)
  end do
  do i = -1, 1
    call point%move_to([55 + 1.0e-9_dl*i], params)
  end do
  if (point%status == MMC_OK) then
    print "(a, *(es17.9))", "values:", point%derived, (point%amplitude(k(i)), i=1, size(k))
  else
    print "(2a)", "dropped: ", trim(point%reason)
  end if

contains

  subroutine obey(order)
    character(len=*), intent(in) :: order

    select case (order)
    case ("all_multipoles")
      params%Accuracy%lSampleBoost = 50
    case ("matter")
      point%uses_matter_power = .true.
    case ("dense_k")
      params%Accuracy%SourcekAccuracyBoost = 12
      params%Transfer%k_per_logint = 120
    case ("non_linear")
      params%NonLinear = NonLinear_lens
    case ("record")
      call point%write_record("record.yaml")
    case ("compare")
      print "(a, l1)", "recorded: ", point%is_recorded_in("record.yaml")
    case default
      error stop "unknown word"
    end select
  end subroutine obey
end program one_point
