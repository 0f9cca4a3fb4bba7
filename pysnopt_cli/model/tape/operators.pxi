# The operators of a graph: the value of each, and its first and second derivatives.

cdef enum Operator:
    LEAF  # the constant 1, or a variable
    SUM  # of any number of operands, each times its edge's coefficient
    PRODUCT
    SQUARE
    # Curved, of a and b:
    QUOTIENT
    POWER
    SIGNED_POWER
    ATAN2
    # Curved, of a alone:
    FIXED_POWER  # the exponent is the coefficient of a second edge, to the constant 1
    SQRT
    EXP
    LOG
    LOG10
    LOGISTIC
    SIN
    COS
    TAN
    SINH
    COSH
    TANH
    ASIN
    ACOS
    ATAN
    ASINH
    ACOSH
    ATANH
    # Curved, of any number of operands:
    IMPORTED  # see calls.pxi
    # Straight, between kinks or jumps:
    ABS
    REMAINDER
    MINIMUM
    MAXIMUM
    CHOICE  # if a, then b, else c
    # Constant, between jumps:
    FLOOR
    CEILING
    NOT
    WHOLE_QUOTIENT
    ROUND_DECIMALS
    TRUNCATE_DECIMALS
    ROUND_DIGITS
    LESS
    LESS_OR_EQUAL
    EQUAL
    UNEQUAL
    GREATER_OR_EQUAL
    GREATER
    BOTH
    EITHER
    ALIKE

cdef enum:
    LAST_CURVED_PAIR = ATAN2
    FIRST_STRAIGHT = ABS
    FIRST_FLAT = FLOOR

    UNIT = 0  # the node whose value is 1; variable j is node j + 1

    # A node's degree, as graph.Degree:
    CONSTANT = 0
    LINEAR = 1
    QUADRATIC = 2
    GENERAL = 3

    LARGEST_MULTIPLIED_POWER = 12  # up to here, repeated multiplication is faster than pow


cdef struct Taylor:
    # f(a + s, b + t) = value + a s + b t + aa s^2 + ab s t + bb t^2 + ...
    double value, a, b, aa, ab, bb


cdef inline void expand(int opcode, double a, double b, Taylor* f) noexcept nogil:
    """Expand any operator but LEAF, SUM, IMPORTED and CHOICE. Only its own terms are set."""
    if opcode == PRODUCT:
        f.value, f.a, f.b = a * b, b, a
    elif opcode == SQUARE:
        f.value, f.a = a * a, 2 * a
    elif opcode <= LAST_CURVED_PAIR:
        expand_curved_pair(opcode, a, b, f)
    elif opcode == FIXED_POWER:
        expand_fixed_power(a, b, f)
    elif opcode < FIRST_STRAIGHT:
        expand_curved(opcode, a, f)
    elif isnan(a) or isnan(b):  # a comparison would hide that its operand is undefined
        f.value = f.a = f.b = NAN
    elif opcode < FIRST_FLAT:
        expand_straight(opcode, a, b, f)
    else:
        f.value, f.a, f.b = flat_value(opcode, a, b), 0, 0


cdef inline void expand_fixed_power(double a, double p, Taylor* f) noexcept nogil:
    cdef double lower = a  # a^(p - 2)
    cdef int _
    if 3 <= p <= LARGEST_MULTIPLIED_POWER and p == <int>p:
        for _ in range(<int>p - 3):
            lower *= a
        f.value, f.a, f.aa = lower * a * a, p * lower * a, 0.5 * p * (p - 1) * lower
        return
    f.value = pow(a, p)
    if f.value != 0:
        f.a = p * f.value / a
        f.aa = 0.5 * (p - 1) * f.a / a
    else:
        f.a = p * pow(a, p - 1) if p != 0 else 0
        f.aa = 0.5 * p * (p - 1) * pow(a, p - 2) if p != 0 and p != 1 else 0


cdef inline void expand_curved_pair(int opcode, double a, double b, Taylor* f) noexcept nogil:
    cdef double t, sign, base
    if opcode == QUOTIENT:
        t = 1 / b
        f.value = a / b
        f.a, f.b = t, -f.value * t
        f.aa, f.ab, f.bb = 0, -t * t, -f.b * t
    elif opcode == ATAN2:
        t = 1 / (a * a + b * b)
        f.value, f.a, f.b = atan2(a, b), b * t, -a * t
        f.aa, f.ab, f.bb = f.a * f.b, (f.b - f.a) * (f.b + f.a), -f.a * f.b
    else:
        sign = copysign(1, a) if opcode == SIGNED_POWER else 1
        base = sign * a
        expand_fixed_power(base, b, f)
        t = log(base) if f.value != 0 else 0  # a^b log a tends to 0 with a
        f.value *= sign
        f.aa *= sign
        f.b = f.value * t
        f.ab = (f.value / a if f.value != 0 else pow(base, b - 1)) + f.a * t
        f.bb = 0.5 * f.b * t


cdef inline void expand_curved(int opcode, double a, Taylor* f) noexcept nogil:
    cdef double v, d, dd  # the value, and the first and second derivatives
    if opcode == SQRT:
        v = sqrt(a)
        d = 0.5 / v
        dd = -2 * d * d * d
    elif opcode == EXP:
        v = d = dd = exp(a)
    elif opcode == LOG:
        v, d = log(a), 1 / a
        dd = -d * d
    elif opcode == LOG10:
        v, d = log10(a), 1 / (M_LN10 * a)
        dd = -M_LN10 * d * d
    elif opcode == LOGISTIC:
        v = 1 / (1 + exp(-a))
        d = v / (1 + exp(a))
        dd = d * (1 - 2 * v)
    elif opcode == SIN:
        v, d = sin(a), cos(a)
        dd = -v
    elif opcode == COS:
        v, d = cos(a), -sin(a)
        dd = -v
    elif opcode == TAN:
        v = tan(a)
        d = 1 + v * v
        dd = 2 * v * d
    elif opcode == SINH:
        v, d = sinh(a), cosh(a)
        dd = v
    elif opcode == COSH:
        v, d = cosh(a), sinh(a)
        dd = v
    elif opcode == TANH:
        v, d = tanh(a), 1 / cosh(a)
        d *= d
        dd = -2 * v * d
    elif opcode == ASIN or opcode == ACOS:
        d = 1 / sqrt((1 - a) * (1 + a))
        v, d = asin(a) if opcode == ASIN else acos(a), d if opcode == ASIN else -d
        dd = a * d * d * d
    elif opcode == ATAN:
        v, d = atan(a), 1 / (1 + a * a)
        dd = -2 * a * d * d
    elif opcode == ASINH:
        v, d = asinh(a), 1 / sqrt(a * a + 1)
        dd = -a * d * d * d
    elif opcode == ACOSH:
        v, d = acosh(a), 1 / sqrt((a - 1) * (a + 1))
        dd = -a * d * d * d
    else:
        v, d = atanh(a), 1 / ((1 - a) * (1 + a))
        dd = 2 * a * d * d
    f.value, f.a, f.aa = v, d, 0.5 * dd


cdef inline void expand_straight(int opcode, double a, double b, Taylor* f) noexcept nogil:
    cdef bint takes_a = a <= b if opcode == MINIMUM else a >= b
    if opcode == ABS:
        f.value, f.a = fabs(a), -1 if a < 0 else 1
    elif opcode == REMAINDER:
        f.value, f.a, f.b = fmod(a, b), 1, -trunc(a / b)
    else:
        f.value, f.a, f.b = a if takes_a else b, takes_a, not takes_a


cdef inline double flat_value(int opcode, double a, double b) noexcept nogil:
    if opcode == FLOOR:
        return floor(a)
    if opcode == CEILING:
        return ceil(a)
    if opcode == NOT:
        return a == 0
    if opcode == WHOLE_QUOTIENT:
        return trunc(a / b)
    if opcode == ROUND_DECIMALS or opcode == TRUNCATE_DECIMALS:
        return to_decimals(a, trunc(b), opcode == ROUND_DECIMALS)
    if opcode == ROUND_DIGITS:
        return to_decimals(a, trunc(b) - 1 - floor(log10(fabs(a))), True) if b >= 1 else a
    if opcode == LESS:
        return a < b
    if opcode == LESS_OR_EQUAL:
        return a <= b
    if opcode == EQUAL:
        return a == b
    if opcode == UNEQUAL:
        return a != b
    if opcode == GREATER_OR_EQUAL:
        return a >= b
    if opcode == GREATER:
        return a > b
    if opcode == BOTH:
        return a != 0 and b != 0
    if opcode == EITHER:
        return a != 0 or b != 0
    return (a != 0) == (b != 0)


cdef inline double to_decimals(double a, double decimals, bint nearest) noexcept nogil:
    cdef double shift = pow(10, fabs(decimals))
    cdef double shifted = a * shift if decimals >= 0 else a / shift
    if not isfinite(shifted):
        return a
    shifted = round(shifted) if nearest else trunc(shifted)
    return shifted / shift if decimals >= 0 else shifted * shift
