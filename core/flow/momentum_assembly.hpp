#pragma once

#include "core/flow/flow_state.hpp"
#include "core/flow/operators.hpp"

namespace vibflow {

/// The weight, per axis, with which a node damps the second difference of velocity there: an interior penalty
/// (Burman and Hansbo 2004) by the trapezoidal rule. It leaves alone what the grid can represent. The ghost
/// penalty has the same form, and is added.
void set_damping(const Operators& operators, const VectorField& advecting, float ghost_factor, Range nodes,
                 VectorField& damping);

/// Starts rows of the momentum matrix with their mass, ghost penalty and damping.
void start_rows(const Operators& operators, float mass_factor, float ghost_factor, const VectorField& damping,
                Range rows, ScalarMatrix& matrix);

/// Adds the viscous and convective terms to `rows`.
void add_cells(const Operators& operators, const VectorField& advecting, const std::vector<float>& viscosity,
               Range rows, ScalarMatrix& matrix);

}  // namespace vibflow
