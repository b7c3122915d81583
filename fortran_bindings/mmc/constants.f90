! The enumerations of mmc.h, which describes each.
module mmc_constants
  implicit none
  public

  integer, parameter :: MMC_OK = 0
  integer, parameter :: MMC_INVALID = 2
  integer, parameter :: MMC_REJECTED = 3
  integer, parameter :: MMC_FAILED = 4

  integer, parameter :: MMC_REASON_NONE = 0
  integer, parameter :: MMC_REASON_BAD_INPUT = 200
  integer, parameter :: MMC_REASON_UNDEFINED = 201
  integer, parameter :: MMC_REASON_NOT_SEPARABLE = 202
  integer, parameter :: MMC_REASON_NO_INFLATION = 300
  integer, parameter :: MMC_REASON_NEVER_ENDS = 301
  integer, parameter :: MMC_REASON_TOO_FEW_EFOLDS = 302
  integer, parameter :: MMC_REASON_NO_VACUUM = 303
  integer, parameter :: MMC_REASON_BAD_POTENTIAL = 304
  integer, parameter :: MMC_REASON_BAD_METRIC = 305
  integer, parameter :: MMC_REASON_OUTSIDE_TABLE = 306
  integer, parameter :: MMC_REASON_BAD_REHEATING = 307
  integer, parameter :: MMC_REASON_INSIDE_HORIZON = 308
  integer, parameter :: MMC_REASON_BAD_START = 309
  integer, parameter :: MMC_REASON_TOLERANCE = 400
  integer, parameter :: MMC_REASON_WORK_LIMIT = 401
  integer, parameter :: MMC_REASON_INTERRUPTED = 402
  integer, parameter :: MMC_REASON_CALLBACK = 403
  integer, parameter :: MMC_REASON_OUT_OF_MEMORY = 404
  integer, parameter :: MMC_REASON_INTERNAL = 405

  integer, parameter :: MMC_NAMES_FIELDS = 0
  integer, parameter :: MMC_NAMES_PARAMETERS = 1
  integer, parameter :: MMC_NAMES_OBSERVABLES = 2
  integer, parameter :: MMC_NAMES_SPECTRA = 3
  integer, parameter :: MMC_NAMES_OUTPUT_OBSERVABLES = 4
  integer, parameter :: MMC_NAMES_OUTPUT_SPECTRA = 5
  integer, parameter :: MMC_NAMES_DRAWN = 6
end module mmc_constants
