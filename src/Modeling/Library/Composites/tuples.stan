// The functions that return the several results of a real decomposition together.

tuple(matrix, matrix) qr(matrix a) { return (qr_Q(a), qr_R(a)); }
tuple(matrix, matrix) qr_thin(matrix a) { return (qr_thin_Q(a), qr_thin_R(a)); }
tuple(matrix, vector) eigendecompose_sym(matrix a) { return (eigenvectors_sym(a), eigenvalues_sym(a)); }
tuple(matrix, vector, matrix) svd(matrix a) { return (svd_U(a), singular_values(a), svd_V(a)); }
tuple(vector, array[] int, array[] int) csr_extract(matrix a) { return (csr_extract_w(a), csr_extract_v(a), csr_extract_u(a)); }
