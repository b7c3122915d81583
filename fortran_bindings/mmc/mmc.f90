! libmmc for Fortran. Use this module; the others are its private parts.
!
! Each function of mmc.h has the same name and order of arguments here, without array lengths and
! with positions counted from 1. One that returns a status in C is a subroutine whose last arguments
! are an optional `status` and `message`. Without `status`, an error prints and stops the program.
module mmc
  use mmc_callbacks, only: mmc_interrupt, mmc_model_from_callback, mmc_model_set_interrupt, &
      mmc_potential
  use mmc_catalogues, only: mmc_builtin_count, mmc_builtin_example, mmc_builtin_info, &
      mmc_result_info
  ! allow(use-all)
  use mmc_constants
  use mmc_handles, only: mmc_frame, mmc_frame_free, mmc_model, mmc_model_free, mmc_solution, &
      mmc_solution_free
  use mmc_histories, only: mmc_crossings, mmc_frame_column, mmc_frame_name, mmc_frame_shape, &
      mmc_mode_history, mmc_mode_matrix, mmc_reheating_history, mmc_trajectory
  use mmc_models, only: mmc_model_copy, mmc_model_draw, mmc_model_from_file, mmc_model_from_yaml, &
      mmc_model_get, mmc_model_name, mmc_model_name_count, mmc_model_output_k, mmc_model_set, &
      mmc_model_set_threads, mmc_model_set_tolerance, mmc_model_text, mmc_model_fingerprint
  use mmc_notices, only: mmc_diagnostics, mmc_notice, mmc_notice_count
  use mmc_outcomes, only: mmc_last_error, mmc_last_reason, mmc_reason_name, mmc_version
  use mmc_solutions, only: mmc_bispectrum, mmc_k_of_frequency, mmc_observable, mmc_observable_at, &
      mmc_observable_is_bound, mmc_power_law_fit, mmc_solve, mmc_spectrum, mmc_spectrum_is_bound, &
      mmc_table, mmc_table_points
  implicit none
  public
end module mmc
