! The C functions for solutions and frames, as mmc.h declares them.
module mmc_c_solutions
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int, c_ptr, c_size_t
  implicit none
  public

  interface
    integer(c_int) function c_solve(model, solution) bind(c, name="mmc_solve")
      import
      implicit none
      type(c_ptr), value :: model
      type(c_ptr), intent(out) :: solution
    end function c_solve

    subroutine c_solution_free(solution) bind(c, name="mmc_solution_free")
      import
      implicit none
      type(c_ptr), value :: solution
    end subroutine c_solution_free

    integer(c_int) function c_observable(solution, name, out) bind(c, name="mmc_observable")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: out
    end function c_observable

    integer(c_int) function c_spectrum(solution, name, n, k, out) bind(c, name="mmc_spectrum")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: k(*)
      real(c_double), intent(inout) :: out(*)
    end function c_spectrum

    integer(c_int) function c_table(solution, name, n, k, out) bind(c, name="mmc_table")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: k(*)
      real(c_double), intent(inout) :: out(*)
    end function c_table

    integer(c_int) function c_table_points(solution, name, k_min, k_max, tolerance, points) &
        bind(c, name="mmc_table_points")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: k_min, k_max, tolerance
      integer(c_size_t), intent(inout) :: points
    end function c_table_points

    integer(c_int) function c_spectrum_is_bound(solution, name, n, k, out) &
        bind(c, name="mmc_spectrum_is_bound")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: k(*)
      integer(c_int), intent(inout) :: out(*)
    end function c_spectrum_is_bound

    integer(c_int) function c_observable_is_bound(solution, name, out) &
        bind(c, name="mmc_observable_is_bound")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), intent(inout) :: out
    end function c_observable_is_bound

    integer(c_int) function c_trajectory(solution, n, efolds, frame) bind(c, name="mmc_trajectory")
      import
      implicit none
      type(c_ptr), value :: solution
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: efolds(*)
      type(c_ptr), intent(out) :: frame
    end function c_trajectory

    integer(c_int) function c_crossings(solution, n, k, frame) bind(c, name="mmc_crossings")
      import
      implicit none
      type(c_ptr), value :: solution
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: k(*)
      type(c_ptr), intent(out) :: frame
    end function c_crossings

    integer(c_int) function c_mode_history(solution, k, n, frame) bind(c, name="mmc_mode_history")
      import
      implicit none
      type(c_ptr), value :: solution
      real(c_double), value :: k
      integer(c_size_t), value :: n
      type(c_ptr), intent(out) :: frame
    end function c_mode_history

    integer(c_int) function c_mode_matrix(solution, k, n, frame) bind(c, name="mmc_mode_matrix")
      import
      implicit none
      type(c_ptr), value :: solution
      real(c_double), value :: k
      integer(c_size_t), value :: n
      type(c_ptr), intent(out) :: frame
    end function c_mode_matrix

    integer(c_int) function c_frame_shape(frame, rows, columns) bind(c, name="mmc_frame_shape")
      import
      implicit none
      type(c_ptr), value :: frame
      integer(c_size_t), intent(inout) :: rows, columns
    end function c_frame_shape

    integer(c_int) function c_frame_name(frame, column, name) bind(c, name="mmc_frame_name")
      import
      implicit none
      type(c_ptr), value :: frame
      integer(c_size_t), value :: column
      type(c_ptr), intent(inout) :: name
    end function c_frame_name

    integer(c_int) function c_frame_column(frame, column, n, out) bind(c, name="mmc_frame_column")
      import
      implicit none
      type(c_ptr), value :: frame
      integer(c_size_t), value :: column, n
      real(c_double), intent(inout) :: out(*)
    end function c_frame_column

    subroutine c_frame_free(frame) bind(c, name="mmc_frame_free")
      import
      implicit none
      type(c_ptr), value :: frame
    end subroutine c_frame_free

    integer(c_int) function c_observable_at(solution, name, k, out) &
        bind(c, name="mmc_observable_at")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: k
      real(c_double), intent(inout) :: out
    end function c_observable_at

    pure real(c_double) function c_k_of_frequency(hertz) bind(c, name="mmc_k_of_frequency")
      import
      implicit none
      real(c_double), value :: hertz
    end function c_k_of_frequency

    integer(c_int) function c_bispectrum(solution, name, n, k1, k2, k3, out) &
        bind(c, name="mmc_bispectrum")
      import
      implicit none
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: n
      real(c_double), intent(in) :: k1(*), k2(*), k3(*)
      real(c_double), intent(inout) :: out(*)
    end function c_bispectrum

    integer(c_int) function c_power_law_fit(solution, k_min, k_max, k_pivot, frame) &
        bind(c, name="mmc_power_law_fit")
      import
      implicit none
      type(c_ptr), value :: solution
      real(c_double), value :: k_min, k_max, k_pivot
      type(c_ptr), intent(out) :: frame
    end function c_power_law_fit

    integer(c_int) function c_reheating_history(solution, n, frame) &
        bind(c, name="mmc_reheating_history")
      import
      implicit none
      type(c_ptr), value :: solution
      integer(c_size_t), value :: n
      type(c_ptr), intent(out) :: frame
    end function c_reheating_history

    integer(c_int) function c_notice_count(solution, count) bind(c, name="mmc_notice_count")
      import
      implicit none
      type(c_ptr), value :: solution
      integer(c_size_t), intent(inout) :: count
    end function c_notice_count

    integer(c_int) function c_notice(solution, index, name, text) bind(c, name="mmc_notice")
      import
      implicit none
      type(c_ptr), value :: solution
      integer(c_size_t), value :: index
      type(c_ptr), intent(inout) :: name, text
    end function c_notice

    integer(c_int) function c_diagnostics(solution, integrator, frame) &
        bind(c, name="mmc_diagnostics")
      import
      implicit none
      type(c_ptr), value :: solution
      type(c_ptr), intent(inout) :: integrator
      type(c_ptr), intent(out) :: frame
    end function c_diagnostics
  end interface
end module mmc_c_solutions
