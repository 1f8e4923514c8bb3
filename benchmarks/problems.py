"""The 14 test integrals of Bailey, Jeyabalan and Li, "A comparison of three high-precision
quadrature schemes" (2005): formula, limits and closed form."""

CLASSIC = [
    ("x*log(1+x)", "0", "1", "1/4"),
    ("x**2*atan(x)", "0", "1", "(pi-2+2*log(2))/12"),
    ("exp(x)*cos(x)", "0", "pi/2", "(exp(pi/2)-1)/2"),
    ("atan(sqrt(2+x**2))/((1+x**2)*sqrt(2+x**2))", "0", "1", "5*pi**2/96"),
    ("sqrt(x)*log(x)", "0", "1", "-4/9"),
    ("sqrt(1-x**2)", "0", "1", "pi/4"),
    ("sqrt(x)/sqrt(1-x**2)", "0", "1", "2*sqrt(pi)*gamma(3/4)/gamma(1/4)"),
    ("log(x)**2", "0", "1", "2"),
    ("log(cos(x))", "0", "pi/2", "-pi*log(2)/2"),
    ("sqrt(tan(x))", "0", "pi/2", "pi*sqrt(2)/2"),
    ("1/(1+x**2)", "0", "oo", "pi/2"),
    ("exp(-x)/sqrt(x)", "0", "oo", "sqrt(pi)"),
    ("exp(-x**2/2)", "0", "oo", "sqrt(pi/2)"),
    ("exp(-x)*cos(x)", "0", "oo", "1/2"),
]
