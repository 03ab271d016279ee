// Functions of one complex number. Branch cuts are C's, and the sign of a zero part chooses the side.

// Zero passes no gradient on, as for the absolute value of a real.
real complex_modulus(real x, real y) {
  real length = raw_hypot(x, y);
  return with_derivatives(length, x, select(length == 0, 0.0, x / length), y, select(length == 0, 0.0, y / length));
}

// The value w, whose complex derivative with respect to z is the slope, and which passes on no other gradient.
complex with_slope(complex w, complex z, complex slope) {
  return to_complex(with_derivatives(get_real(w), get_real(z), get_real(slope), get_imag(z), -get_imag(slope)),
                    with_derivatives(get_imag(w), get_real(z), get_imag(slope), get_imag(z), get_real(slope)));
}

complex turned_left(complex z) { return to_complex(-get_imag(z), get_real(z)); }
complex turned_right(complex z) { return to_complex(get_imag(z), -get_real(z)); }

// The magnitude of x with the sign of y, even when y is a zero.
real with_sign_of(real x, real y) { return select(raw_atan2(y, -1) < 0, -raw_abs(x), raw_abs(x)); }

// The divisor is scaled so that its square neither overflows nor vanishes.
complex complex_quotient(complex a, complex b) {
  real size = with_derivatives(fmax(raw_abs(get_real(b)), raw_abs(get_imag(b))));
  complex unit = b / size;
  if (size == 0) return a / size;
  if (is_inf(size)) return a * 0;
  return (a / size) * conj(unit) / norm(unit);
}

complex complex_power(complex a, complex b) {
  if (a == 0) return to_complex(b == 0, 0) + (b == 1) * a;
  return exp(b * log(a));
}

real arg(complex z) { return atan2(get_imag(z), get_real(z)); }
real norm(complex z) { return square(get_real(z)) + square(get_imag(z)); }
complex polar(real r, real theta) { return to_complex(r * cos(theta), r * sin(theta)); }

complex proj(complex z) {
  if (is_inf(get_real(z)) || is_inf(get_imag(z))) return to_complex(positive_infinity(), with_sign_of(0, get_imag(z)));
  return z;
}

complex exp(complex z) {
  real length = exp(get_real(z));
  if (is_inf(length) && get_imag(z) == 0) return length;
  return polar(length, get_imag(z));
}

complex log(complex z) { return to_complex(log(abs(z)), arg(z)); }
complex log10(complex z) { return log(z) / log10(); }

// The larger part comes from a sum, and the smaller from it by division, so nothing cancels.
complex raw_root(complex z) {
  real x = get_real(z);
  real y = get_imag(z);
  real large = raw_sqrt(raw_abs(x) / 2 + raw_hypot(x, y) / 2);
  real small = select(large == 0 || is_inf(large), select(is_inf(y), large, 0.0), raw_abs(y) / (2 * large));
  return to_complex(select(x >= 0, large, small), with_sign_of(select(x >= 0, small, large), y));
}

complex sqrt(complex z) {
  complex root = raw_root(z);
  real size = abs(root);
  return with_slope(root, z, conj(root) * select(size == 0, 0.0, 0.5 / size / size));
}

complex sinh(complex z) { return to_complex(sinh(get_real(z)) * cos(get_imag(z)), cosh(get_real(z)) * sin(get_imag(z))); }
complex cosh(complex z) { return to_complex(cosh(get_real(z)) * cos(get_imag(z)), sinh(get_real(z)) * sin(get_imag(z))); }

complex tanh(complex z) {
  real t = tanh(get_real(z));
  real u = tan(get_imag(z));
  real decay = exp(-2 * abs(get_real(z)));
  return to_complex(t * (1 + u * u), u * 4 * decay / square(1 + decay)) / (1 + square(t * u));
}

complex sin(complex z) { return turned_right(sinh(turned_left(z))); }
complex cos(complex z) { return cosh(turned_left(z)); }
complex tan(complex z) { return turned_right(tanh(turned_left(z))); }

// The inverse sine and cosines follow Kahan (1987), from the roots of 1 - z and 1 + z.
complex root_below(complex z) { return raw_root(to_complex(1 - get_real(z), -get_imag(z))); }
complex root_beside(complex z, real shift) { return raw_root(to_complex(get_real(z) + shift, get_imag(z))); }

complex asin(complex z) {
  complex a = root_below(z);
  complex b = root_beside(z, 1);
  return with_slope(to_complex(raw_atan2(get_real(z), get_real(a * b)), raw_asinh(get_imag(conj(a) * b))), z, 1 / (a * b));
}

complex acos(complex z) {
  complex a = root_below(z);
  complex b = root_beside(z, 1);
  return with_slope(to_complex(2 * raw_atan2(get_real(a), get_real(b)), raw_asinh(get_imag(conj(b) * a))), z, -1 / (a * b));
}

complex acosh(complex z) {
  complex a = root_beside(z, -1);
  complex b = root_beside(z, 1);
  return with_slope(to_complex(raw_asinh(get_real(conj(a) * b)), 2 * raw_atan2(get_imag(a), get_real(b))), z, 1 / (a * b));
}

complex asinh(complex z) { return turned_right(asin(turned_left(z))); }

complex atanh(complex z) {
  real x = get_real(z);
  real y = get_imag(z);
  real part = with_sign_of(raw_log1p(4 * raw_abs(x) / (square(1 - raw_abs(x)) + y * y)) / 4, x);
  return with_slope(to_complex(part, raw_atan2(2 * y, (1 - x) * (1 + x) - y * y) / 2), z, 1 / ((1 - z) * (1 + z)));
}

complex atan(complex z) { return turned_right(atanh(turned_left(z))); }
