/* The C interface of a model that daec has compiled.
 *
 * A model has no state of its own. The caller keeps two arrays of doubles and
 * passes them to every function:
 *
 *   x  the variables, `variable_count` of them;
 *   p  the parameters, `parameter_size` of them.
 *
 * The same model is described twice. To *integrate* it, solve the constraints
 * and the active links for the first `unknown_count` variables. To *initialise*
 * it, or to restart it after an event, solve the equations one block at a time.
 *
 * A sparse matrix is stored by rows: row i has the entries from `starts[i]` up
 * to `starts[i + 1]`. A source is "file:line:column", or empty. In a component,
 * " (in 'name', file:line:column)" follows. A table with no entries may be
 * null. Later versions only add fields at the end. */

#ifndef DAE_RUNTIME_MODEL_H
#define DAE_RUNTIME_MODEL_H

#ifdef __cplusplus
#define DAE_INLINE inline
extern "C" {
#else
#define DAE_INLINE static inline
#endif

/* NOLINTBEGIN: this header is C. */

enum { DAE_ABI_VERSION = 1, DAE_REVISION = 2 };

enum dae_variable_kind {
  DAE_UNKNOWN,        /* An unknown, or a derivative of one. */
  DAE_FREE_PARAMETER, /* Found by initialisation, and then held. */
  DAE_RELATION,       /* 0 or 1, held between events. */
  DAE_INPUT,          /* Set by the caller. Derivatives are "der(name)". */
  DAE_INITIAL,        /* 1 during initialisation, and then 0. */
  DAE_HOMOTOPY,       /* 1; initialisation may raise it to there from 0. */
  DAE_DISCRETE,       /* Updated at events. */
  DAE_PRE,            /* A variable's value before this round of an event. */
  DAE_TERMINAL,       /* 1 at the end of a successful run, and else 0. */
  DAE_DELAYED         /* An earlier value, which the caller remembers. */
};

enum dae_jump_role {
  DAE_IMPULSE, /* Its jump is an impulse. */
  DAE_SUSPECT, /* The same, but only if the event changes a witness too. */
  DAE_WITNESS
};

/* The groups of a derivative array; see the op `dae.derivative_array`. */
enum dae_link_role { DAE_CANDIDATE, DAE_DETERMINED, DAE_FREE, DAE_SLACK };

/* In `variable_ranks`: any value will do for the first, and the second is 0. */
enum { DAE_RANK_OF_FREE = 8, DAE_RANK_OF_SLACK };

DAE_INLINE int dae_is_solved_initially(int kind) {
  return kind == DAE_UNKNOWN || kind == DAE_FREE_PARAMETER ||
         kind == DAE_DISCRETE || kind == DAE_PRE || kind == DAE_DELAYED;
}

typedef void (*dae_kernel)(double time, const double *x, const double *p,
                           double *out);

/* Equations of one shape share a function, and differ in these two tables. */
typedef void (*dae_shape)(double time, const double *x, const double *p,
                          const int *index, const double *constant,
                          double *out);

/* The state of the functions that a model calls: their recent results, strings
 * and external objects. `derive_parameters` makes one; see dae_calls_of. */
typedef struct dae_calls {
  /* A result of the function number `entry`. Result 0 is zero, or the handle of
   * a message, negative for a warning. After an error the others are NaN. */
  double (*evaluate)(struct dae_calls *calls, int entry, int result,
                     const double *arguments);
  /* The message for a handle, as a source, a line break and the text. */
  const char *(*message)(struct dae_calls *calls, double handle);
  /* Says where to send what external code prints, and has printed so far. */
  void (*set_log)(struct dae_calls *calls,
                  void (*log)(void *context, int is_warning, const char *text),
                  void *context);
  /* Destroys the external objects, and frees this struct. */
  void (*release)(struct dae_calls *calls);
  /* An impure function runs again only with other arguments, or once the caller
   * has counted this up, as it must before each round of an event. */
  long round;
  /* While this is set, an impure function gives its last results. */
  int is_probing;
  /* The handle of the latest error. The caller may set it back to zero. */
  double failure;
} dae_calls;

typedef struct dae_model {
  int abi_version;
  /* Counts the groups of fields that were added at the end. It lies in what was
   * padding, so it is zero in the code of the first release. */
  int revision;
  const char *name;
  /* The default experiment. */
  double start_time, stop_time, interval, tolerance;

  /* Parameters. Set the first `parameter_count` entries of p, and call
   * `derive_parameters` with p as `out` for the rest. The model's structure
   * relies on the value of a pinned parameter: see dae_refused_parameter. */
  int parameter_count, parameter_size;
  const char *const *parameter_names;
  const double *parameter_values;
  const int *parameter_pinned;
  dae_kernel derive_parameters;

  /* Variables. Fill x from `variable_starts`, and call `guess` with x as `out`
   * for the start values that depend on parameters. When conditions are
   * missing, variables of lower rank are the first to keep their guesses. */
  int variable_count;
  const char *const *variable_names;
  const char *const *variable_sources;
  const int *variable_kinds;
  const int *variable_ranks;
  const double *variable_nominals;
  const double *variable_starts;
  dae_kernel guess;

  /* The initialisation system, hidden constraints included. Its rows are the
   * equations, then the initial conditions, then one for each relation. Row i
   * reads the variables that `row_starts` and `row_variables` list, and has
   * partial derivatives by the first `row_partials[i]` of them. The tables from
   * `shapes` to `shape_constants` are for dae_evaluate_row alone. */
  int equation_count, condition_count;
  const char *const *row_sources;
  const int *row_starts, *row_variables, *row_partials;
  const dae_shape *shapes;
  const int *row_shapes, *row_index_starts, *row_constant_starts;
  const int *shape_indices;
  const double *shape_constants;

  /* The system to integrate. `residual` gives `constraint_count` residuals and
   * then one rate for each link; `jacobian` gives the derivatives of all those
   * by the unknowns. An active link says that the derivative of its state is
   * its rate, and there are `unknown_count - constraint_count` active links.
   * Neither function reads the eliminated variables; `complete`, with x as
   * `out`, computes them for the functions below. */
  int unknown_count, constraint_count, link_count;
  const int *link_states, *link_active;
  const int *jacobian_starts, *jacobian_columns;
  dae_kernel residual, jacobian, complete;

  /* The choice of states. `pivots` gives a sparse matrix with a column for each
   * link. The links that are not active must be a column basis of it; when that
   * basis fades, take another. Rows of different sets share no column. A link
   * with a greater weight is better left inactive. */
  int pivot_row_count;
  const int *pivot_starts, *pivot_columns, *pivot_sets;
  const double *link_weights;
  dae_kernel pivots;

  /* Events. Relation k holds when its indicator is negative, or zero unless it
   * is strict, and x[relation_variables[k]] must say so. If its slope is not
   * zero, the indicator is that slope times (time - T), with T as given by
   * `event_times`. */
  int relation_count;
  const int *relation_variables, *relation_strict, *relation_slopes;
  dae_kernel indicators, event_times;

  /* Assertions. `assertions` gives 1 or 0 for each, and then the values for the
   * "%g" in their messages, in order. "%%" is a percent sign. */
  int assertion_count, assertion_value_count;
  const char *const *assertion_messages;
  const char *const *assertion_sources;
  const int *assertion_is_error;
  dae_kernel assertions;

  /* The user's variables. */
  int output_count;
  const char *const *output_names;
  dae_kernel outputs;

  /* Discrete variables. The last `update_count` equations are their new values
   * less their present ones. Each round of an event copies `pre_operands` to
   * `pre_variables`, solves the equations, and calls `reinits`, which gives 1
   * or 0 and a new value for each of `reinit_states`. The rounds end when
   * nothing has changed. */
  int update_count;
  const int *update_variables;
  int pre_count;
  const int *pre_variables, *pre_operands;
  int reinit_count;
  const int *reinit_states;
  dae_kernel reinits;
  /* The assertions whose failure ends the run successfully. */
  const int *assertion_terminates;

  /* Delays. `delays` gives a value and a duration for each, and the variable
   * must be that value that long ago. A duration is constant unless it varies.
   */
  int delay_count;
  const int *delay_variables, *delay_varies;
  dae_kernel delays;

  /* Impulses. `differentiated` gives a value and the size of its terms for each
   * piecewise expression that was differentiated. If new relations and discrete
   * variables alone change such a value, the model has an impulse there. */
  int differentiated_count;
  const char *const *differentiated_texts, *const *differentiated_sources;
  dae_kernel differentiated;

  /* Gives what `residual` does and then what `jacobian` does, sharing their
   * work. It is null if the model was lowered with combined-kernel=false. */
  dae_kernel residual_and_jacobian;

  /* From revision 1 on. */

  /* Whether a variable's nominal value is the model's own, and not just 1. Of
   * several solutions, one between the minima and the maxima is meant. */
  const int *variable_has_nominal;
  const double *variable_minima, *variable_maxima;

  /* The outputs that have a minimum or a maximum. A missing one is infinite. */
  int bound_count;
  const int *bound_outputs;
  const double *bound_minima, *bound_maxima;
  const char *const *bound_sources;

  /* For each expression of `differentiated`, a dae_jump_role. */
  const int *differentiated_roles;

  /* The model's expressions, for daec's own runtime; see Expressions.h. */
  int tape_size;
  const int *tape, *tape_roots;
  const double *tape_constants;

  /* Derivative arrays. Each link has the number of its array, counted from one,
   * or zero, and a dae_link_role. The weight of such a link is the size of its
   * state. When the choice of an array's active links fades, take another with
   * as many of each role. */
  const int *link_arrays, *link_roles;

  /* From revision 2 on. */

  /* How many functions the model calls. If there are any, a "%s" in the message
   * of an assertion takes a handle for `dae_calls.message`. */
  int entry_count;
} dae_model;

/* Null if the model calls no functions. Otherwise each `derive_parameters`
 * makes a new one, for the caller to release, and threads may not share p. */
DAE_INLINE dae_calls *dae_calls_of(const dae_model *model, const double *p) {
  if (model->revision < 2 || model->entry_count == 0)
    return 0;
  return (dae_calls *)(unsigned long long)p[model->parameter_count];
}

/* Gives the residual or indicator of a row in out[0], and then its partial
 * derivatives. */
DAE_INLINE void dae_evaluate_row(const dae_model *model, int row, double time,
                                 const double *x, const double *p,
                                 double *out) {
  model->shapes[model->row_shapes[row]](
      time, x, p, model->shape_indices + model->row_index_starts[row],
      model->shape_constants + model->row_constant_starts[row], out);
}

/* The name of a pinned parameter that p changes, or null if p may be used. */
DAE_INLINE const char *dae_refused_parameter(const dae_model *model,
                                             const double *p) {
  for (int k = 0; k < model->parameter_count; ++k)
    if (model->parameter_pinned[k] && p[k] != model->parameter_values[k])
      return model->parameter_names[k];
  return 0;
}

/* NOLINTEND */

#ifdef __cplusplus
}
#endif

#endif /* DAE_RUNTIME_MODEL_H */
