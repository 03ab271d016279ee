namespace Catena.Modeling.Tests.Functions;

/// <summary>
/// Pairs of expressions that must be equal, written <c>call => expected</c>. The variables are the reals a and b, the vectors u and v of
/// 3, and the matrices M of 3 by 3 and T of 5 by 3, whose values are <see cref="Point"/>; S is positive definite and L is its factor.
/// </summary>
internal static class ContainerCases
{
    public static double[] Point => [0.7, 1.3, 0.3, -1.2, 0.8, 0.5, 0.2, 0.9, .. Compiler.TestModel.RandomPoint(9 + 15, 3)];

    public static Dictionary<string, string[]> Groups { get; } = new()
    {
        ["operators"] =
        [
            "add(u, v) => u + v", "subtract(a, M) => a - M", "multiply(T, u) => T * u", "multiply(u', v) => u' * v",
            "divide(a, v) => a ./ v", "elt_multiply(a, u) => a * u", "elt_divide(u, v) => u ./ v", "plus(u) => u",
            "minus({u, v}) => {-u, -v}", "{divide(-7, 2), elt_divide(7, 2), modulus(-7, 2), to_int(-2.7)} => {-3, 3, -1, -2}",
            "{logical_eq(a, a), logical_neq(a, a), logical_lt(a, b), logical_lte(b, a), logical_gt(a, a), logical_gte(a, a)}"
                + " => {1, 0, 1, 0, 0, 1}",
            "{logical_and(2, 0), logical_and(2, 4), logical_or(0, 3), logical_or(0, 0), logical_negation(5)} => {0, 1, 1, 0, 0}",
            "{is_nan(not_a_number()), is_nan(a), is_inf(a), is_inf(negative_infinity()), positive_infinity() > 1e308} => {1, 0, 0, 1, 1}",
            "fma(u, a, v) => u * a + v", "ldexp(M[:2], {{0, 1, 2}, {3, 4, 5}}) => M[:2] .* [[1, 2, 4], [8, 16, 32]]",
            "binary_log_loss({1, 0, 1}, v) => -log([v[1], 1 - v[2], v[3]]')",
                "student_t_qf(v', 1, {0, 0, 0}, a) => a * tan(pi() * (v - 0.5))",
            "softmax({u', v'})[2] => exp(v') / sum(exp(v))", "log_softmax({u, v}) => {u - log(sum(exp(u))), v - log(sum(exp(v)))}",
            "log_mix(v, {u', v'}) => log(v' * exp(u)) + log(v' * exp(v))",
        ],
        ["sequences"] =
        [
            "{sum(u), prod(u), mean(u), min(u), max(u)} => {-0.1, -0.288, -0.1 / 3, -1.2, 0.8}",
            "{variance(v), sd(v)^2, norm1(u), norm2(u)^2, dot_self(u), dot_product(u, v)} => {0.37 / 3, 0.37 / 3, 2.3, 2.17, 2.17, 0.63}",
            "{distance(u, v')^2, squared_distance(u, v), squared_distance(a, b)} => {2.01, 2.01, 0.36}",
            "cumulative_sum(u) => [0.3, -0.9, -0.1]'", "sort_asc(u) => u[{2, 1, 3}]", "sort_desc(u') => u[{3, 1, 2}]'",
            "sort_desc({2, 9, 2, 4}) => {9, 4, 2, 2}", "sort_indices_asc([b, a, b, a]) => {2, 4, 1, 3}",
            "sort_indices_desc({1, 5, 1, 5}) => {2, 4, 1, 3}", "sort_indices_desc(rep_vector(a, 40)) => linspaced_int_array(40, 1, 40)",
            "{rank(u, 1), rank({4, 4, 1}, 2), rank(v', 2)} => {1, 1, 0}", "quantile([4, 1, 2, 8], {0, 0.5, 0.9, 1}) => {1, 3, 6.8, 8}",
            "quantile({3}, 0.4) => 3", "linspaced_array(3, 1, 2) => {1, 1.5, 2}", "linspaced_vector(1, 1, 2) => [2]'",
            "linspaced_row_vector(2, -1, 2) => [-1, 2]", "linspaced_int_array(5, 2, 3) => {2, 2, 2, 3, 3}",
            "linspaced_int_array(3, 1, 8) => {1, 4, 7}", "one_hot_vector(3, 2) + one_hot_row_vector(3, 1)' => [1, 1, 0]'",
            "append_array(one_hot_array(2, 2), one_hot_int_array(1, 1)) => {0, 1, 1}", "uniform_simplex(2) => [0.5, 0.5]'",
            "{ones_array(1), zeros_array(1), ones_int_array(1), zeros_int_array(1)} => {{1}, {0}, {1}, {0}}",
            "[ones_row_vector(2), zeros_row_vector(2), ones_vector(2)', zeros_vector(2)'] => [[1, 1], [0, 0], [1, 1], [0, 0]]",
        ],
        ["shapes"] =
        [
            "{rows(T), cols(T), size(T), size({u, v}), num_elements({u, v}), dims({T})[2]} => {5, 3, 15, 2, 6, 5}",
            "{head(u, 2), tail(u, 2), segment(v, 2, 2), sub_col(T, 2, 3, 2)} => {u[:2], u[2:], v[2:], T[2:3, 3]}",
            "{col(M, 2), diagonal(T), reverse(u)} => {M[:, 2], [T[1, 1], T[2, 2], T[3, 3]]', u[{3, 2, 1}]}",
            "append_col(row(T, 4), sub_row(T, 2, 2, 1)) => [T[4, 1], T[4, 2], T[4, 3], T[2, 2]]", "block(T, 2, 1, 3, 2) => T[2:4, 1:2]",
            "append_row(transpose(u), v') => [u', v']", "rep_matrix(u, 2) => [u', u']'", "rep_array(a, 2, 1) => {{a}, {a}}",
            "rep_vector(a, 2) + rep_row_vector(b, 2)' => [2, 2]'", "to_array_2d([[a, b]]) => {{a, b}}",
            "to_vector([[a, b], [1, 2]]) => [a, 1, b, 2]'", "to_row_vector(to_array_1d({{a, b}, {1, 2}})) => [a, b, 1, 2]",
            "to_matrix({a, b, 1, 2}, 2, 2, 0) + to_matrix({u[:2]', v[:2]'}) => [[1, 0.1], [1.5, 2.2]]",
            "diag_matrix([a, b]') + identity_matrix(2) => [[1.7, 0], [0, 2.3]]", "add_diag([[a, b]], 1) => [[1.7, b]]",
            "symmetrize_from_lower_tri([[a, 9], [b, 1]]) => [[a, b], [b, 1]]",
        ],
        ["products"] =
        [
            "crossprod(T) + tcrossprod(M) => T' * T + M * M'",
                "multiply_lower_tri_self_transpose([[a, 9], [b, 1]]) => [[0.49, 0.91], [0.91, 2.69]]",
            "diag_pre_multiply(u, M) + diag_post_multiply(M, v) => diag_matrix(u) * M + M * diag_matrix(v)",
            "quad_form_diag(M, u) + quad_form(M, S) + quad_form_sym(S, M) => diag_matrix(u) * M * diag_matrix(u) + S * M * S + M' * S * M",
            "{trace(M), trace_dot(T, M * T'), quad_form_sym(S, u)} => {M[1, 1] + M[2, 2] + M[3, 3], trace(T * M * T'), u' * S * u}",
            "{trace_quad_form(M, T'), trace_gen_quad_form(M, L, S)} => {trace(T * M * T'), trace(M * S * L * S)}",
            "rows_dot_product(M, S) + rows_dot_self(M) => diagonal(M * S + M * M')",
            "columns_dot_product(M, S) + columns_dot_self(T) => diagonal(M' * S + T' * T)'",
            "matrix_power(M, 5) + matrix_power(M, 0) => M * M * M * M * M + identity_matrix(3)",
            "csr_extract_w([[a, 0, b], [0, 0, 0], [0, 2, 0]]) => [a, b, 2]'",
                "csr_extract_v([[a, 0, b], [0, 0, 0], [0, 2, 0]]) => {1, 3, 2}",
            "csr_extract_u([[a, 0, b], [0, 0, 0], [0, 2, 0]]) => {1, 3, 3, 4}",
            "csr_to_dense_matrix(2, 3, u, {1, 3, 2}, {1, 3, 4}) => [[u[1], 0, u[2]], [0, u[3], 0]]",
            "csr_matrix_times_vector(4, 3, u, {1, 3, 3}, {1, 1, 3, 4, 4}, v) => [0, u[1] * v[1] + u[2] * v[3], u[3] * v[3], 0]'",
        ],
        ["solves"] =
        [
            "cholesky_decompose([[a^2, a * b], [a * b, b^2 + 4]]) => [[a, 0], [b, 2]]", "mdivide_left(M, M * u) => u",
            "mdivide_right(T * M, M) => T", "mdivide_left_spd(S, u) => S \\ u", "mdivide_right_spd(T, S) => T / S",
            "mdivide_left_tri_low(L, u) => L \\ u", "mdivide_right_tri_low(T, symmetrize_from_lower_tri(L)) => T / L",
            "inverse(M) => M \\ identity_matrix(3)", "inverse_spd(S) + chol2inv(L) => 2 * inverse(S)",
            "{determinant([[a, b], [1, 1]]), log_determinant([[a, b], [1, 1]])} => {-0.6, log(0.6)}",
            "log_determinant_spd(S) => log(determinant(S))",
            "generalized_inverse(T) => crossprod(T) \\ T'", "generalized_inverse(T') => T / crossprod(T)",
            "generalized_inverse(u * v') => v * u' / (dot_self(u) * dot_self(v))",
        ],
        ["decompositions"] =
        [
            "eigenvalues_sym([[a, b], [b, a]]) => [a - b, a + b]'",
            "S * eigenvectors_sym(S) => diag_post_multiply(eigenvectors_sym(S), eigenvalues_sym(S))",
            "qr_thin_R(T) => cholesky_decompose(T' * T)'", "qr_thin_Q(T) => T / cholesky_decompose(T' * T)'",
            "qr_Q(T) => append_col(qr_thin_Q(T), qr_Q(T)[:, 4:])", "qr_R(T) => qr_Q(T)' * T", "qr_R(T') => qr_thin_Q(T')' * T'",
            "singular_values(T) => reverse(sqrt(eigenvalues_sym(T' * T)))",
                "svd_U(T) => diag_post_multiply(T * svd_V(T), inv(singular_values(T)))",
            "svd_V(T') + T * svd_U(T') => diag_post_multiply(svd_V(T'), 1 + singular_values(T))",
            "matrix_exp([[0, 20 * a], [-20 * a, 0]]) => [[cos(14), sin(14)], [-sin(14), cos(14)]]",
            "matrix_exp_multiply(M * diag_matrix(u) / M, M) => M * diag_matrix(exp(u))",
            "scale_matrix_exp_multiply(3 * a, M, L) => matrix_power(matrix_exp(a * M), 3) * L",
        ],
        ["covariances"] =
        [
            "gp_exp_quad_cov({a, b}, a, b) => a^2 * exp(-[[0, 0.18], [0.18, 0]] / b^2)",
            "gp_exp_quad_cov({u}, {u, v}, a, {a, b, 2}) => a^2 * [[1, exp(-dot_self((u - v) ./ [a, b, 2]') / 2)]]",
            "gp_exponential_cov({u, v}, a, b) => a^2 * exp(-sqrt([[0, 2.01], [2.01, 0]]) / b)",
            "gp_matern32_cov({a}, {a, b}, a, sqrt(3)) => a^2 * [[1, 1.6 * exp(-0.6)]]",
            "gp_matern52_cov({u, v}, a, rep_array(b, 3))[1, 2] => a^2 * (1 + sqrt(10.05) / b + 10.05 / (3 * b^2)) * exp(-sqrt(10.05) / b)",
            "gp_periodic_cov({u, v}, {v}, a, b, 2 * a) => a^2 * [[exp(-2 * sin(pi() * sqrt(2.01) / 1.4)^2 / b^2)], [1]]",
            "gp_dot_prod_cov({a, b}, a) => a^2 + [a, b]' * [a, b]", "gp_dot_prod_cov({u, v}, {v}, b) => b^2 + [[0.63], [1.1]]",
        ],
        ["transforms"] =
        [
            "lower_bound_constrain(u, v) => v + exp(u)", "upper_bound_constrain({a, b}, 2) => {2 - exp(a), 2 - exp(b)}",
            "lower_upper_bound_constrain(u, -1, v) => (v + 1) .* inv_logit(u) - 1", "offset_multiplier_constrain(M, a, b) => a + b * M",
            "lower_bound_unconstrain(v, u - 1) => log(v - u + 1)", "upper_bound_unconstrain(a, b) => log(0.6)",
            "lower_upper_bound_unconstrain(v, 0, b) => logit(v / b)", "offset_multiplier_unconstrain(u, a, v) => (u - a) ./ v",
            "ordered_constrain([a, b]') => [a, a + exp(b)]'", "ordered_unconstrain({ordered_constrain(u)}) => {u}",
            "positive_ordered_unconstrain(positive_ordered_constrain(u)) => u",
                "unit_vector_unconstrain(unit_vector_constrain(u)) => u / norm2(u)",
            "sum_to_zero_constrain([a]') => [a, -a]' / sqrt2()", "sum_to_zero_unconstrain(sum_to_zero_constrain(T)) => T",
            "simplex_constrain({u, v}) => softmax(sum_to_zero_constrain({u, v}))", "simplex_unconstrain(simplex_constrain(u)) => u",
            "stochastic_column_constrain(T)[:, 2] => simplex_constrain(T[:, 2])",
                "stochastic_row_constrain(T)[2] => simplex_constrain(T[2]')'",
            "stochastic_column_unconstrain(stochastic_column_constrain(T)) => T",
                "stochastic_row_unconstrain(stochastic_row_constrain({T})) => {T}",
        ],
        ["matrix transforms"] =
        [
            "cholesky_factor_corr_constrain([a]', 2) => [[1, 0], [tanh(a), 1 / cosh(a)]]",
            "cholesky_factor_corr_unconstrain(cholesky_factor_corr_constrain({u, v}, 3)) => {u, v}",
            "corr_matrix_unconstrain(corr_matrix_constrain(u, 3)) => u", "cov_matrix_constrain(cov_matrix_unconstrain(S), 3) => S",
            "cholesky_factor_cov_constrain(u, 3, 1) => [[exp(u[1])], [u[2]], [u[3]]]",
            "cholesky_factor_cov_unconstrain(cholesky_factor_cov_constrain(T[:, 1], 3, 2)) => T[:, 1]",
        ],
    };
}
