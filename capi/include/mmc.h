/* libmmc: primordial power spectra of multifield inflation.
 *
 * Units      The reduced Planck mass is 1, k is in 1/Mpc, and spectra are dimensionless
 *            (k^3 / 2 pi^2 times the two-point function).
 * Outcomes   A function that returns int returns one of MMC_OK, MMC_INVALID, MMC_REJECTED and
 *            MMC_FAILED. After any but MMC_OK, mmc_last_error and mmc_last_reason say why, a handle
 *            that was to be created is NULL, and other outputs are untouched. Null pointers, NaN
 *            and zero lengths give MMC_INVALID. Nothing prints, exits, aborts or throws.
 * Ownership  The caller frees each handle with its mmc_*_free and owns every array. Strings that
 *            the library returns are UTF-8 and must not be freed.
 * Threads    Any number of threads may use one handle through const pointers at once. A function
 *            that takes a non-const handle needs that handle to itself.
 * Callbacks  A callback must return: it may not jump out, throw or end its thread. To stop a call,
 *            use the interrupt callback, and do not cancel the thread. A call from a callback on
 *            the solution that is at work gives MMC_INVALID.
 */
#ifndef MMC_H
#define MMC_H

#include <stddef.h>

#if defined(__GNUC__)
#define MMC_API __attribute__((visibility("default")))
#else
#define MMC_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* A potential, its parameters, initial conditions and options. */
typedef struct mmc_model mmc_model;
/* A solved background, from which spectra and observables are computed on demand. */
typedef struct mmc_solution mmc_solution;
/* Named columns of numbers, all of one length. */
typedef struct mmc_frame mmc_frame;

/* ---- Outcomes ---------------------------------------------------------------------------- */

/* Statuses, which are also the exit codes of the mmc command. */
enum {
  MMC_OK = 0,
  MMC_INVALID = 2,  /* the request is wrong */
  MMC_REJECTED = 3, /* a fine request, an unusable universe */
  MMC_FAILED = 4    /* the tolerance could not be met */
};

/* Reason codes. The hundreds digit is the status. Numbers are never reused; more may be added. */
enum {
  MMC_REASON_NONE = 0,
  MMC_REASON_BAD_INPUT = 200,      /* a wrong key, name, formula or argument */
  MMC_REASON_UNDEFINED = 201,      /* the result does not exist, as n_iso with one field */
  MMC_REASON_NOT_SEPARABLE = 202,  /* dN_ results need a flat, sum-separable model */
  MMC_REASON_NO_INFLATION = 300,   /* inflation never starts */
  MMC_REASON_NEVER_ENDS = 301,     /* inflation never ends */
  MMC_REASON_TOO_FEW_EFOLDS = 302, /* inflation is shorter than N_pivot */
  MMC_REASON_NO_VACUUM = 303,      /* the run starts too late for a mode's initial state */
  MMC_REASON_BAD_POTENTIAL = 304,  /* V is not finite, or the energy is not positive */
  MMC_REASON_BAD_METRIC = 305,     /* the metric is not positive definite on the trajectory */
  MMC_REASON_OUTSIDE_TABLE = 306,  /* the trajectory leaves a tabulated function */
  MMC_REASON_BAD_REHEATING = 307,  /* reheating is hotter than the end of inflation */
  MMC_REASON_INSIDE_HORIZON = 308, /* the mode has not left the horizon when inflation ends */
  MMC_REASON_BAD_START = 309,      /* no universe has these initial conditions */
  MMC_REASON_TOLERANCE = 400,      /* the estimated error exceeds the tolerance */
  MMC_REASON_WORK_LIMIT = 401,     /* the work budget ran out */
  MMC_REASON_INTERRUPTED = 402,    /* the interrupt callback asked to stop */
  MMC_REASON_CALLBACK = 403,       /* the potential callback reported an error */
  MMC_REASON_OUT_OF_MEMORY = 404,  /* an allocation failed */
  MMC_REASON_INTERNAL = 405        /* a fault in the library */
};

/* The release, as "major.minor.patch". The string is static. */
MMC_API const char* mmc_version(void);

/* The message of this thread's latest unsuccessful call, or "" if there was none. It is valid until
 * the thread's next unsuccessful call. */
MMC_API const char* mmc_last_error(void);

/* The MMC_REASON_ code of this thread's latest unsuccessful call. */
MMC_API int mmc_last_reason(void);

/* A reason's static name, such as "too_few_efolds", or "unknown". */
MMC_API const char* mmc_reason_name(int reason);

/* ---- Models ------------------------------------------------------------------------------ */

/* Evaluates a caller's potential at phi[n]: V into *value, dV/dphi_I into gradient[n] and, unless
 * hessian is NULL, the second derivatives into hessian[n * n]. Returns 0, or anything else to stop
 * the solve. It is called from every thread that uses the model or its solutions. */
typedef int (*mmc_potential_fn)(size_t n, const double* phi, double* value, double* gradient,
                                double* hessian, void* user);

/* Polled every few milliseconds of a long call, on the thread that made the call. Returns nonzero
 * to stop it with MMC_REASON_INTERRUPTED. */
typedef int (*mmc_interrupt_fn)(void* user);

/* Reads a model from YAML text. Files that it names are relative to the working directory. */
MMC_API int mmc_model_from_yaml(const char* text, mmc_model** model);

/* Reads a model from a YAML file. Files that it names are relative to that file. */
MMC_API int mmc_model_from_file(const char* path, mmc_model** model);

/* Reads a model from YAML text that has no `potential`, and takes V from the callback. The
 * callback's derivatives are checked here, once, against finite differences at the starting point.
 * `user` must outlive the model, its copies and their solutions. */
MMC_API int mmc_model_from_callback(const char* text, mmc_potential_fn potential, void* user,
                                    mmc_model** model);

/* Makes an independent copy, without parsing again. */
MMC_API int mmc_model_copy(const mmc_model* model, mmc_model** copy);

/* Frees a model. Its solutions stay valid. NULL is allowed. */
MMC_API void mmc_model_free(mmc_model* model);

/* Sets a number by name, in the units of the model file: a parameter ("m2a"), every element of a
 * list ("m2") or one counted from 1 ("m2_3"), "phi0_1", "dphi0_1", "N_pivot", "w_reh", "T_reh_GeV"
 * or "A_s". Existing solutions do not change. */
MMC_API int mmc_model_set(mmc_model* model, const char* name, double value);

/* Gets one number that mmc_model_set accepts, or "k_pivot" (1/Mpc) or "tolerance". */
MMC_API int mmc_model_get(const mmc_model* model, const char* name, double* value);

/* Sets the relative error allowed in P_R and P_h; the other results get ten times as much. */
MMC_API int mmc_model_set_tolerance(mmc_model* model, double tolerance);

/* Lets later solutions spread the modes of one call over this many threads (default 1). Threads
 * live for that call only, so forking is safe. Results do not depend on the number. */
MMC_API int mmc_model_set_threads(mmc_model* model, int threads);

/* Gives later solves and their solutions an interrupt callback, or none if it is NULL. `user` must
 * outlive them. */
MMC_API int mmc_model_set_interrupt(mmc_model* model, mmc_interrupt_fn interrupt, void* user);

/* The lists of names that a model has. */
enum {
  MMC_NAMES_FIELDS = 0,             /* the fields */
  MMC_NAMES_PARAMETERS = 1,         /* what mmc_model_set accepts */
  MMC_NAMES_OBSERVABLES = 2,        /* what mmc_observable accepts for this model */
  MMC_NAMES_SPECTRA = 3,            /* what mmc_spectrum and mmc_table accept for this model */
  MMC_NAMES_OUTPUT_OBSERVABLES = 4, /* the observables that `output` selects */
  MMC_NAMES_OUTPUT_SPECTRA = 5,     /* the spectra that `output` selects */
  MMC_NAMES_DRAWN = 6               /* the numbers that mmc_model_draw sets */
};

/* Counts the names in one of the MMC_NAMES_ lists. */
MMC_API int mmc_model_name_count(const mmc_model* model, int list, size_t* count);

/* Gets a name of a list, counted from 0. The string lives as long as the model. */
MMC_API int mmc_model_name(const mmc_model* model, int list, size_t index, const char** name);

/* Gets the wavenumbers (1/Mpc) that `output` selects, as a new frame with the column "k". */
MMC_API int mmc_model_output_k(const mmc_model* model, mmc_frame** frame);

/* Gets the YAML text that the model was read from, with tabulated functions written inline, so that
 * it stands alone. Later mmc_model_set calls do not show. The string lives as long as the model. */
MMC_API int mmc_model_text(const mmc_model* model, const char** text);

/* Gets a short text that stands for what the model means, with its present numbers. Comments,
 * spacing, the order of keys, the spelling of numbers, where its tables are kept and `output` do
 * not change it, and every release gives the same one. The string lives until the model is changed
 * or freed. */
MMC_API int mmc_model_fingerprint(mmc_model* model, const char** text);

/* Makes a new model whose numbers are drawn from the model's `priors`. The draw depends only on the
 * model, the seed and the index. A draw that no universe fits gives MMC_REJECTED. */
MMC_API int mmc_model_draw(const mmc_model* model, size_t seed, size_t index, mmc_model** drawn);

/* ---- Solutions --------------------------------------------------------------------------- */

/* Solves the background and places the pivot. The new solution outlives the model. */
MMC_API int mmc_solve(const mmc_model* model, mmc_solution** solution);

/* Frees a solution. NULL is allowed. */
MMC_API void mmc_solution_free(mmc_solution* solution);

/* Computes one number, such as "n_s". One that does not exist for this solution gives MMC_INVALID
 * with MMC_REASON_UNDEFINED. */
MMC_API int mmc_observable(const mmc_solution* solution, const char* name, double* out);

/* Computes a result of the pivot, such as "r" or "n_s", at another k (1/Mpc) of the same universe.
 * mmc_observable and `output` take the same as a name, such as "r@0.002". */
MMC_API int mmc_observable_at(const mmc_solution* solution, const char* name, double k,
                              double* out);

/* Solves for a spectrum, such as "P_R", at each of k[n] (1/Mpc, any order), into out[n]. */
MMC_API int mmc_spectrum(const mmc_solution* solution, const char* name, size_t n, const double* k,
                         double* out);

/* As mmc_spectrum, but solves on an adaptive grid and interpolates, within the tolerance. The grid
 * is kept for later calls. */
MMC_API int mmc_table(const mmc_solution* solution, const char* name, size_t n, const double* k,
                      double* out);

/* Finds how many points, uniform in ln k from k_min to k_max (1/Mpc, both included), a host needs
 * for its cubic spline of "P_R", "P_h" or "P_cdm" to have at most this relative error. */
MMC_API int mmc_table_points(const mmc_solution* solution, const char* name, double k_min,
                             double k_max, double tolerance, size_t* points);

/* Sets out[i] to 1 where rounding hides the spectrum at k[i] (1/Mpc), so that mmc_spectrum gives
 * only an upper bound on its size, and to 0 elsewhere. P_R and P_h are never bounds. */
MMC_API int mmc_spectrum_is_bound(const mmc_solution* solution, const char* name, size_t n,
                                  const double* k, int* out);

/* Sets *out to 1 if mmc_observable gives only an upper bound on this result's size, else to 0. */
MMC_API int mmc_observable_is_bound(const mmc_solution* solution, const char* name, int* out);

/* The k (1/Mpc) of a wave that has this frequency (Hz) today. */
MMC_API double mmc_k_of_frequency(double hertz);

/* Computes the bispectrum of zeta for n triangles with sides k1[i], k2[i] and k3[i] (1/Mpc), into
 * out[n]. The name is "B" (Mpc^6), "shape" = (k1 k2 k3)^2 B, or "f_NL" = (5/6) B / (P1 P2 + P1 P3 +
 * P2 P3) with dimensionful P. */
MMC_API int mmc_bispectrum(const mmc_solution* solution, const char* name, size_t n,
                           const double* k1, const double* k2, const double* k3, double* out);

/* Fits power laws to P_R, with a running, and to P_h, from k_min to k_max, about k_pivot (all in
 * 1/Mpc). The new frame has one row. Columns: A_s, n_s, alpha_s, r, n_t, and scalar_misfit and
 * tensor_misfit, the largest relative departures of the spectra from the fits. */
MMC_API int mmc_power_law_fit(const mmc_solution* solution, double k_min, double k_max,
                              double k_pivot, mmc_frame** frame);

/* ---- Notices and diagnostics ------------------------------------------------------------- */

/* Counts the notices, which say that a number is computed correctly but may not mean what it seems
 * to. They are looked for on the first call. A healthy model has none. */
MMC_API int mmc_notice_count(const mmc_solution* solution, size_t* count);

/* Gets a notice, counted from 0: its name, such as "later_inflation", and its message. The strings
 * live as long as the solution. */
MMC_API int mmc_notice(const mmc_solution* solution, size_t index, const char** name,
                       const char** message);

/* Summarises the work done so far for this solution, as a new frame of one row: counts of steps
 * and refinements, and estimated relative errors. *integrator is the background's: "explicit",
 * "implicit" or "both". That string is static. */
MMC_API int mmc_diagnostics(const mmc_solution* solution, const char** integrator,
                            mmc_frame** frame);

/* ---- Histories --------------------------------------------------------------------------- */
/* Each makes a new frame. N counts e-folds from the start of the run; N_total is its end. */

/* The background at the times N[n]. Columns: N, each field by its name, d<field>_dN for each, V, H,
 * epsilon, eta (d ln epsilon / dN), turn_rate (radians per e-fold), and dV_d<field> for each. */
MMC_API int mmc_trajectory(const mmc_solution* solution, size_t n, const double* efolds,
                           mmc_frame** frame);

/* The moment at which each of k[n] (1/Mpc) last leaves the horizon. Columns: k, then those of
 * mmc_trajectory. */
MMC_API int mmc_crossings(const mmc_solution* solution, size_t n, const double* k,
                          mmc_frame** frame);

/* One mode's spectra at n evenly spaced times, from inside the horizon to the end of inflation.
 * Columns: N, k_over_aH, P_R, P_h, P_S, P_RS, cos_delta, P_cross, P_nad, P_ent, P_pressure and
 * P_pressure_ad. */
MMC_API int mmc_mode_history(const mmc_solution* solution, double k, size_t n, mmc_frame** frame);

/* One mode's matrix at the times of mmc_mode_history: sqrt(k^3 / 2 pi^2) delta phi^I_J for field I
 * and oscillator J, counted from 1. Columns: N, k_over_aH, then re_I_J and im_I_J. */
MMC_API int mmc_mode_matrix(const mmc_solution* solution, double k, size_t n, mmc_frame** frame);

/* With `reheating.decay`, the universe at n evenly spaced times from the end of inflation until
 * all is radiation. Columns: N, H, w, rho_radiation, and rho_<field> for each field. */
MMC_API int mmc_reheating_history(const mmc_solution* solution, size_t n, mmc_frame** frame);

/* Gets a frame's numbers of rows and columns. */
MMC_API int mmc_frame_shape(const mmc_frame* frame, size_t* rows, size_t* columns);

/* Gets the name of a column, counted from 0. The string lives as long as the frame. */
MMC_API int mmc_frame_name(const mmc_frame* frame, size_t column, const char** name);

/* Copies a column, counted from 0, into out[n]; n must be the number of rows. */
MMC_API int mmc_frame_column(const mmc_frame* frame, size_t column, size_t n, double* out);

/* Frees a frame. NULL is allowed. */
MMC_API void mmc_frame_free(mmc_frame* frame);

/* ---- Catalogues -------------------------------------------------------------------------- */

/* Gets a spectrum's or observable's LaTeX label (without dollars) and a one-line description. The
 * strings are static. */
MMC_API int mmc_result_info(const char* name, const char** label, const char** description);

/* Counts the built-in potentials. */
MMC_API int mmc_builtin_count(size_t* count);

/* Gets a built-in potential, counted from 0: its name, its formula, its parameters separated by
 * ", ", and a one-line description. The strings are static. */
MMC_API int mmc_builtin_info(size_t index, const char** name, const char** formula,
                             const char** parameters, const char** description);

/* Gets the text of a model file that runs with a built-in potential, counted from 0. The string is
 * static. */
MMC_API int mmc_builtin_example(size_t index, const char** text);

#ifdef __cplusplus
}
#endif

#endif /* MMC_H */
