namespace Catena.Modeling.Checking;

/// <summary>What a function's name says about it, and which names Stan defines.</summary>
internal static class FunctionNames
{
    /// <summary>The functions that belong to no family.</summary>
    private const string Plain = """
        Phi Phi_approx abs acos acosh add add_diag algebra_solver algebra_solver_newton append_array append_col append_row arg asin
        asinh atan atan2 atanh bessel_first_kind bessel_second_kind beta binary_log_loss block cbrt ceil chol2inv cholesky_decompose
        choose col cols columns_dot_product columns_dot_self complex_schur_decompose complex_schur_decompose_t
        complex_schur_decompose_u conj cos cosh crossprod csr_extract csr_extract_u csr_extract_v csr_extract_w
        csr_matrix_times_vector csr_to_dense_matrix cumulative_sum dae dae_tol determinant diag_matrix diag_post_multiply
        diag_pre_multiply diagonal digamma dims distance divide dot_product dot_self e eigendecompose eigendecompose_sym eigenvalues
        eigenvalues_sym eigenvectors eigenvectors_sym elt_divide elt_multiply erf erfc exp exp2 expm1 falling_factorial fdim fft
        fft2 floor fma fmax fmin fmod gamma_p gamma_q generalized_inverse generate_laplace_options get_imag get_real gp_dot_prod_cov
        gp_exp_quad_cov gp_exponential_cov gp_matern32_cov gp_matern52_cov gp_periodic_cov head hmm_hidden_state_prob hmm_latent_rng
        hmm_marginal hypergeometric_1F0 hypergeometric_2F1 hypergeometric_3F2 hypergeometric_pFq hypot identity_matrix inc_beta
        int_step integrate_1d integrate_1d_double_exponential integrate_1d_double_exponential_tol integrate_1d_gauss_kronrod
        integrate_1d_gauss_kronrod_tol integrate_ode integrate_ode_adams integrate_ode_bdf integrate_ode_rk45 inv inv_Phi
        inv_cloglog inv_erfc inv_fft inv_fft2 inv_inc_beta inv_logit inv_sqrt inv_square inverse inverse_spd is_inf is_nan
        lambert_w0 lambert_wm1 laplace_latent_bernoulli_logit_rng laplace_latent_neg_binomial_2_log_rng
        laplace_latent_poisson_log_rng laplace_latent_rng laplace_latent_solve laplace_latent_solve_tol laplace_latent_tol_rng
        laplace_latent_tol_bernoulli_logit_rng
        laplace_latent_tol_neg_binomial_2_log_rng laplace_latent_tol_poisson_log_rng laplace_marginal laplace_marginal_tol lbeta
        lchoose ldexp lgamma linspaced_array linspaced_int_array linspaced_row_vector linspaced_vector lmgamma lmultiply log log10
        log1m log1m_exp log1m_inv_logit log1p log1p_exp log2 log_determinant log_determinant_spd log_diff_exp log_falling_factorial
        log_inv_logit log_inv_logit_diff log_mix log_modified_bessel_first_kind log_rising_factorial log_softmax log_sum_exp logit
        logical_and logical_eq logical_gt logical_gte logical_lt logical_lte logical_negation logical_neq logical_or student_t_qf
        machine_precision map_rect matrix_exp matrix_exp_multiply matrix_power max mdivide_left mdivide_left_spd
        mdivide_left_tri_low mdivide_right mdivide_right_spd mdivide_right_tri_low mean min minus modified_bessel_first_kind
        modified_bessel_second_kind modulus multiply multiply_lower_tri_self_transpose negative_infinity norm norm1 norm2
        not_a_number num_elements ode_adams ode_adams_tol ode_adjoint_tol_ctl ode_bdf ode_bdf_tol ode_ckrk ode_ckrk_tol ode_rk45
        ode_rk45_tol one_hot_array one_hot_int_array one_hot_row_vector one_hot_vector ones_array ones_int_array ones_row_vector
        ones_vector owens_t pi plus polar positive_infinity pow prod proj qr qr_Q qr_R qr_thin qr_thin_Q qr_thin_R quad_form
        quad_form_diag quad_form_sym quantile rank reduce_sum reduce_sum_static rep_array rep_matrix rep_row_vector rep_vector
        reverse rising_factorial round row rows rows_dot_product rows_dot_self scale_matrix_exp_multiply sd segment sin
        singular_values sinh size softmax solve_newton solve_newton_tol solve_powell solve_powell_tol sort_asc sort_desc
        sort_indices_asc sort_indices_desc sqrt sqrt2 square squared_distance std_normal_log_qf std_normal_qf step sub_col sub_row
        subtract sum svd svd_U svd_V symmetrize_from_lower_tri tail tan tanh tcrossprod tgamma to_array_1d to_array_2d to_complex
        to_int to_matrix to_row_vector to_vector trace trace_dot trace_gen_quad_form trace_quad_form transpose trigamma trunc
        uniform_simplex variance wiener_lccdf_unnorm wiener_lcdf_unnorm zeros_array zeros_int_array zeros_row_vector zeros_vector
        """;

    /// <summary>Each has _constrain, _unconstrain and _jacobian.</summary>
    private const string Transforms = """
        cholesky_factor_corr cholesky_factor_cov corr_matrix cov_matrix lower_bound lower_upper_bound offset_multiplier ordered
        positive_ordered simplex stochastic_column stochastic_row sum_to_zero unit_vector upper_bound
        """;

    /// <summary>Each has _lpdf, _rng and the cumulative functions.</summary>
    private const string Continuous = """
        beta cauchy chi_square double_exponential exp_mod_normal exponential frechet gamma gumbel inv_chi_square
        inv_gamma logistic lognormal normal pareto pareto_type_2 rayleigh scaled_inv_chi_square skew_double_exponential
        skew_normal std_normal student_t uniform von_mises weibull
        """;

    /// <summary>Each has _lpmf, _rng and the cumulative functions.</summary>
    private const string Discrete = """
        bernoulli beta_binomial beta_neg_binomial binomial discrete_range neg_binomial neg_binomial_2 poisson yule_simon
        """;

    /// <summary>Each has _lpdf and _rng.</summary>
    private const string OtherContinuous = """
        beta_proportion dirichlet inv_wishart inv_wishart_cholesky lkj_corr lkj_corr_cholesky loglogistic multi_normal
        multi_normal_cholesky multi_student_t multi_student_t_cholesky wishart wishart_cholesky
        """;

    /// <summary>Each has _lpmf and _rng.</summary>
    private const string OtherDiscrete = """
        bernoulli_logit bernoulli_logit_glm categorical categorical_logit dirichlet_multinomial hypergeometric multinomial
        multinomial_logit neg_binomial_2_log ordered_logistic ordered_probit poisson_log
        """;

    private const string OnlyDensity = "gaussian_dlm_obs lkj_cov multi_gp multi_gp_cholesky multi_normal_prec normal_id_glm wiener";

    private const string OnlyMass = """
        binomial_logit binomial_logit_glm categorical_logit_glm laplace_marginal_bernoulli_logit laplace_marginal_neg_binomial_2_log
        laplace_marginal_poisson_log laplace_marginal_tol_bernoulli_logit laplace_marginal_tol_neg_binomial_2_log
        laplace_marginal_tol_poisson_log neg_binomial_2_log_glm ordered_logistic_glm poisson_log_glm
        """;

    private static readonly HashSet<string> All =
    [
        .. Names(Plain, ""),
        .. Names(Transforms, "_constrain", "_unconstrain", "_jacobian"),
        .. Names(Continuous, "_lpdf", "_rng", "_cdf", "_lcdf", "_lccdf"),
        .. Names(Discrete, "_lpmf", "_rng", "_cdf", "_lcdf", "_lccdf"),
        .. Names(OtherContinuous, "_lpdf", "_rng"),
        .. Names(OtherDiscrete, "_lpmf", "_rng"),
        .. Names(OnlyDensity, "_lpdf"),
        .. Names(OnlyMass, "_lpmf"),
        "beta_proportion_lcdf", "beta_proportion_lccdf", "loglogistic_cdf",
    ];

    /// <summary>The names in the Stan functions reference.</summary>
    public static IEnumerable<string> Stan => All;

    public static bool IsStan(string name) => All.Contains(name);

    /// <summary>The name from its last underscore on, such as <c>_rng</c>; empty when it has none.</summary>
    public static string Suffix(string name) => name[Family(name).Length..];

    /// <summary>The name without its <see cref="Suffix"/>.</summary>
    public static string Family(string name) => name.LastIndexOf('_') is >= 0 and var end ? name[..end] : name;

    public static bool IsDensity(string name) => Suffix(name) is "_lpdf" or "_lpmf";

    public static bool TakesBar(string name) => Suffix(name) is "_lpdf" or "_lpmf" or "_lupdf" or "_lupmf" or "_cdf" or "_lcdf" or "_lccdf";

    /// <summary>The name that a function is defined by: constants are never dropped, so <c>_lupdf</c> is <c>_lpdf</c>.</summary>
    public static string Normalized(string name) => Suffix(name) switch
    {
        "_lupdf" => Family(name) + "_lpdf",
        "_lupmf" => Family(name) + "_lpmf",
        _ => name,
    };

    /// <summary>What to write for a function that Stan has removed; null for any other name.</summary>
    public static string? Replacement(string name) => name switch
    {
        "fabs" => "abs",
        "multiply_log" => "lmultiply",
        "binomial_coefficient_log" => "lchoose",
        "cov_exp_quad" => "gp_exp_quad_cov",
        "get_lp" => "target()",
        "if_else" => "condition ? a : b",
        _ when Suffix(name) == "_log" && Family(name) is var stem => Array.Find<string>(
            Suffix(stem) is "_cdf" or "_ccdf" ? [$"{Family(stem)}_l{Suffix(stem)[1..]}"] : [stem + "_lpdf", stem + "_lpmf"], IsStan),
        _ => null,
    };

    private static IEnumerable<string> Names(string stems, params string[] suffixes) =>
        stems.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).SelectMany(stem => suffixes.Select(suffix => stem + suffix));
}
