! The C functions for outcomes, models and catalogues, as mmc.h declares them.
module mmc_c_models
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_funptr, c_int, c_ptr, c_size_t
  implicit none
  public

  interface
    pure type(c_ptr) function c_version() bind(c, name="mmc_version")
      import
      implicit none
    end function c_version

    pure type(c_ptr) function c_last_error() bind(c, name="mmc_last_error")
      import
      implicit none
    end function c_last_error

    integer(c_int) function c_last_reason() bind(c, name="mmc_last_reason")
      import
      implicit none
    end function c_last_reason

    pure type(c_ptr) function c_reason_name(reason) bind(c, name="mmc_reason_name")
      import
      implicit none
      integer(c_int), value :: reason
    end function c_reason_name

    integer(c_int) function c_model_from_yaml(text, model) bind(c, name="mmc_model_from_yaml")
      import
      implicit none
      character(kind=c_char), intent(in) :: text(*)
      type(c_ptr), intent(out) :: model
    end function c_model_from_yaml

    integer(c_int) function c_model_from_file(path, model) bind(c, name="mmc_model_from_file")
      import
      implicit none
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: model
    end function c_model_from_file

    integer(c_int) function c_model_from_callback(text, potential, user, model) &
        bind(c, name="mmc_model_from_callback")
      import
      implicit none
      character(kind=c_char), intent(in) :: text(*)
      type(c_funptr), value :: potential
      type(c_ptr), value :: user
      type(c_ptr), intent(out) :: model
    end function c_model_from_callback

    integer(c_int) function c_model_copy(model, copy) bind(c, name="mmc_model_copy")
      import
      implicit none
      type(c_ptr), value :: model
      type(c_ptr), intent(out) :: copy
    end function c_model_copy

    subroutine c_model_free(model) bind(c, name="mmc_model_free")
      import
      implicit none
      type(c_ptr), value :: model
    end subroutine c_model_free

    integer(c_int) function c_model_set(model, name, value) bind(c, name="mmc_model_set")
      import
      implicit none
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
    end function c_model_set

    integer(c_int) function c_model_get(model, name, value) bind(c, name="mmc_model_get")
      import
      implicit none
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: value
    end function c_model_get

    integer(c_int) function c_model_set_tolerance(model, tolerance) &
        bind(c, name="mmc_model_set_tolerance")
      import
      implicit none
      type(c_ptr), value :: model
      real(c_double), value :: tolerance
    end function c_model_set_tolerance

    integer(c_int) function c_model_set_threads(model, threads) &
        bind(c, name="mmc_model_set_threads")
      import
      implicit none
      type(c_ptr), value :: model
      integer(c_int), value :: threads
    end function c_model_set_threads

    integer(c_int) function c_model_set_interrupt(model, interrupt, user) &
        bind(c, name="mmc_model_set_interrupt")
      import
      implicit none
      type(c_ptr), value :: model, user
      type(c_funptr), value :: interrupt
    end function c_model_set_interrupt

    integer(c_int) function c_model_name_count(model, list, count) &
        bind(c, name="mmc_model_name_count")
      import
      implicit none
      type(c_ptr), value :: model
      integer(c_int), value :: list
      integer(c_size_t), intent(inout) :: count
    end function c_model_name_count

    integer(c_int) function c_model_name(model, list, index, name) bind(c, name="mmc_model_name")
      import
      implicit none
      type(c_ptr), value :: model
      integer(c_int), value :: list
      integer(c_size_t), value :: index
      type(c_ptr), intent(inout) :: name
    end function c_model_name

    integer(c_int) function c_model_output_k(model, frame) bind(c, name="mmc_model_output_k")
      import
      implicit none
      type(c_ptr), value :: model
      type(c_ptr), intent(out) :: frame
    end function c_model_output_k

    integer(c_int) function c_model_text(model, text) bind(c, name="mmc_model_text")
      import
      implicit none
      type(c_ptr), value :: model
      type(c_ptr), intent(inout) :: text
    end function c_model_text

    integer(c_int) function c_model_draw(model, seed, index, drawn) bind(c, name="mmc_model_draw")
      import
      implicit none
      type(c_ptr), value :: model
      integer(c_size_t), value :: seed, index
      type(c_ptr), intent(out) :: drawn
    end function c_model_draw

    integer(c_int) function c_result_info(name, label, description) bind(c, name="mmc_result_info")
      import
      implicit none
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(inout) :: label, description
    end function c_result_info

    integer(c_int) function c_builtin_count(count) bind(c, name="mmc_builtin_count")
      import
      implicit none
      integer(c_size_t), intent(inout) :: count
    end function c_builtin_count

    integer(c_int) function c_builtin_info(index, name, formula, parameters, description) &
        bind(c, name="mmc_builtin_info")
      import
      implicit none
      integer(c_size_t), value :: index
      type(c_ptr), intent(inout) :: name, formula, parameters, description
    end function c_builtin_info

    integer(c_int) function c_builtin_example(index, text) bind(c, name="mmc_builtin_example")
      import
      implicit none
      integer(c_size_t), value :: index
      type(c_ptr), intent(inout) :: text
    end function c_builtin_example

    integer(c_int) function c_model_fingerprint(model, text) bind(c, name="mmc_model_fingerprint")
      import
      implicit none
      type(c_ptr), value :: model
      type(c_ptr), intent(inout) :: text
    end function c_model_fingerprint
  end interface
end module mmc_c_models
