// A sparse matrix's three parts together.

tuple(vector, array[] int, array[] int) csr_extract(matrix a) { return (csr_extract_w(a), csr_extract_v(a), csr_extract_u(a)); }
