! Prints l and l (l + 1) C_l / (2 pi T_CMB^2) for TT, EE, BB and TE: lensed scalars plus tensors.
program with_camb
  use CAMB, only: CAMB_GetResults, CAMB_SetDefParams, CAMBdata, CAMBParams, dl
  use mmc, only: mmc_model, mmc_model_free, mmc_model_from_file, MMC_OK
  use mmc_camb, only: mmc_camb_set_power
  implicit none
  type(CAMBParams) :: params
  type(CAMBdata), allocatable :: results
  type(mmc_model) :: inflation
  character(len=500) :: path, message
  real(dl) :: spectra(4)
  integer :: status, l

  call CAMB_SetDefParams(params)
  params%H0 = 67.5_dl
  params%ombh2 = 0.022_dl
  params%omch2 = 0.122_dl
  params%WantTensors = .true.

  call get_command_argument(1, path)
  call mmc_model_from_file(path, inflation)
  call mmc_camb_set_power(params, inflation, status, message)
  call mmc_model_free(inflation)

  if (status == MMC_OK) then
    allocate (results)
    call CAMB_GetResults(results, params, status)
    if (status /= 0) error stop "CAMB failed"
    do l = 2, 2000
      spectra = results%CLData%Cl_lensed(l, :)
      if (l <= params%Max_l_tensor) spectra = spectra + results%CLData%Cl_tensor(l, :)
      print "(i5, 4es18.9)", l, spectra
    end do
  else
    print "(2a)", "No spectrum: ", trim(message)
  end if
end program with_camb
