! The descriptions of results and of built-in potentials.
module mmc_catalogues
  use, intrinsic :: iso_c_binding, only: c_null_ptr, c_ptr, c_size_t
  use mmc_c_models, only: c_builtin_count, c_builtin_example, c_builtin_info, c_result_info
  use mmc_outcomes, only: report
  use mmc_text, only: new_text, to_c
  implicit none
  private
  public :: mmc_builtin_count, mmc_builtin_example, mmc_builtin_info, mmc_result_info

contains

  recursive subroutine mmc_result_info(name, label, description, status, message)
    character(len=*), intent(in) :: name
    character(len=:), allocatable, intent(out) :: label, description
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_label, c_description

    c_label = c_null_ptr
    c_description = c_null_ptr
    call report(c_result_info(to_c(name), c_label, c_description), status, message)
    call new_text(c_label, label)
    call new_text(c_description, description)
  end subroutine mmc_result_info

  recursive subroutine mmc_builtin_count(count, status, message)
    integer, intent(out) :: count
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    integer(c_size_t) :: c_count

    c_count = 0
    call report(c_builtin_count(c_count), status, message)
    count = int(c_count)
  end subroutine mmc_builtin_count

  recursive subroutine mmc_builtin_info(index, name, formula, parameters, description, &
                                        status, message)
    integer, intent(in) :: index
    character(len=:), allocatable, intent(out) :: name, formula, parameters, description
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_name, c_formula, c_parameters, c_description

    c_name = c_null_ptr
    c_formula = c_null_ptr
    c_parameters = c_null_ptr
    c_description = c_null_ptr
    call report(c_builtin_info(index - 1_c_size_t, c_name, c_formula, c_parameters, &
                               c_description), status, message)
    call new_text(c_name, name)
    call new_text(c_formula, formula)
    call new_text(c_parameters, parameters)
    call new_text(c_description, description)
  end subroutine mmc_builtin_info

  recursive subroutine mmc_builtin_example(index, text, status, message)
    integer, intent(in) :: index
    character(len=:), allocatable, intent(out) :: text
    integer, intent(out), optional :: status
    character(len=*), intent(out), optional :: message
    type(c_ptr) :: c_text

    c_text = c_null_ptr
    call report(c_builtin_example(index - 1_c_size_t, c_text), status, message)
    call new_text(c_text, text)
  end subroutine mmc_builtin_example
end module mmc_catalogues
