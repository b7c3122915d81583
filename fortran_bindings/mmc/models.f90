! Reading, changing and drawing models.
module mmc_models
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_int64_t, c_null_ptr, c_ptr, c_size_t
  use mmc_c_models, only: c_model_copy, c_model_draw, c_model_from_file, c_model_from_yaml, &
      c_model_get, c_model_name, c_model_name_count, c_model_output_k, c_model_set, &
      c_model_set_threads, c_model_set_tolerance, c_model_text, c_model_fingerprint
  use mmc_handles, only: adopt, handle_of, mmc_frame, mmc_model
  use mmc_outcomes, only: not_a_number, report
  use mmc_text, only: new_text, to_c
  implicit none
  private
  public :: mmc_model_copy, mmc_model_draw, mmc_model_from_file, mmc_model_from_yaml, &
      mmc_model_get, mmc_model_name, mmc_model_name_count, mmc_model_output_k, mmc_model_set, &
      mmc_model_set_threads, mmc_model_set_tolerance, mmc_model_text, mmc_model_fingerprint

  interface mmc_model_draw
    module procedure draw_long, draw_short
  end interface mmc_model_draw

contains

  recursive subroutine mmc_model_from_yaml(text, model, status, message)
    character(len=*), intent(in) :: text
    type(mmc_model), intent(out) :: model
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_model_from_yaml(to_c(text), handle)
    call adopt(handle, model, code)
    call report(code, status, message)
  end subroutine mmc_model_from_yaml

  recursive subroutine mmc_model_from_file(path, model, status, message)
    character(len=*), intent(in) :: path
    type(mmc_model), intent(out) :: model
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_model_from_file(to_c(path), handle)
    call adopt(handle, model, code)
    call report(code, status, message)
  end subroutine mmc_model_from_file

  recursive subroutine mmc_model_copy(model, copy, status, message)
    type(mmc_model), intent(in) :: model
    type(mmc_model), intent(out) :: copy
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_model_copy(handle_of(model), handle)
    call adopt(handle, copy, code)
    call report(code, status, message)
  end subroutine mmc_model_copy

  recursive subroutine mmc_model_set(model, name, value, status, message)
    type(mmc_model), intent(inout) :: model
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    call report(c_model_set(handle_of(model), to_c(name), value), status, message)
  end subroutine mmc_model_set

  recursive subroutine mmc_model_get(model, name, value, status, message)
    type(mmc_model), intent(in) :: model
    character(len=*), intent(in) :: name
    real(c_double), intent(out) :: value
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    value = not_a_number()
    call report(c_model_get(handle_of(model), to_c(name), value), status, message)
  end subroutine mmc_model_get

  recursive subroutine mmc_model_set_tolerance(model, tolerance, status, message)
    type(mmc_model), intent(inout) :: model
    real(c_double), intent(in) :: tolerance
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    call report(c_model_set_tolerance(handle_of(model), tolerance), status, message)
  end subroutine mmc_model_set_tolerance

  recursive subroutine mmc_model_set_threads(model, threads, status, message)
    type(mmc_model), intent(inout) :: model
    integer, intent(in) :: threads
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    call report(c_model_set_threads(handle_of(model), int(threads, c_int)), status, message)
  end subroutine mmc_model_set_threads

  recursive subroutine mmc_model_name_count(model, list, count, status, message)
    type(mmc_model), intent(in) :: model
    integer, intent(in) :: list
    integer, intent(out) :: count
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_size_t) :: c_count

    c_count = 0
    call report(c_model_name_count(handle_of(model), int(list, c_int), c_count), status, message)
    count = int(c_count)
  end subroutine mmc_model_name_count

  recursive subroutine mmc_model_name(model, list, index, name, status, message)
    type(mmc_model), intent(in) :: model
    integer, intent(in) :: list, index
    character(len=:), allocatable, intent(out) :: name
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_name

    c_name = c_null_ptr
    call report(c_model_name(handle_of(model), int(list, c_int), index - 1_c_size_t, c_name), &
                status, message)
    call new_text(c_name, name)
  end subroutine mmc_model_name

  recursive subroutine mmc_model_output_k(model, frame, status, message)
    type(mmc_model), intent(in) :: model
    type(mmc_frame), intent(out) :: frame
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_model_output_k(handle_of(model), handle)
    call adopt(handle, frame, code)
    call report(code, status, message)
  end subroutine mmc_model_output_k

  recursive subroutine mmc_model_text(model, text, status, message)
    type(mmc_model), intent(in) :: model
    character(len=:), allocatable, intent(out) :: text
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_text

    c_text = c_null_ptr
    call report(c_model_text(handle_of(model), c_text), status, message)
    call new_text(c_text, text)
  end subroutine mmc_model_text

  recursive subroutine mmc_model_fingerprint(model, text, status, message)
    type(mmc_model), intent(inout) :: model
    character(len=:), allocatable, intent(out) :: text
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_text

    c_text = c_null_ptr
    call report(c_model_fingerprint(handle_of(model), c_text), status, message)
    call new_text(c_text, text)
  end subroutine mmc_model_fingerprint

  recursive subroutine draw_long(model, seed, index, drawn, status, message)
    type(mmc_model), intent(in) :: model
    integer(c_int64_t), intent(in) :: seed, index
    type(mmc_model), intent(out) :: drawn
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: handle
    integer(c_int) :: code

    code = c_model_draw(handle_of(model), int(seed, c_size_t), int(index, c_size_t), handle)
    call adopt(handle, drawn, code)
    call report(code, status, message)
  end subroutine draw_long

  recursive subroutine draw_short(model, seed, index, drawn, status, message)
    type(mmc_model), intent(in) :: model
    integer(c_int), intent(in) :: seed, index
    type(mmc_model), intent(out) :: drawn
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message

    call draw_long(model, int(seed, c_int64_t), int(index, c_int64_t), drawn, status, message)
  end subroutine draw_short
end module mmc_models
