"""An integrand at given points, for `sample`, `tableau_of` and `roundoff`.

grid, points    where it is evaluated: on an even grid, or anywhere
job             a request, and the choice of its arithmetic
formulas        a formula on a grid, and the care that a kink or a pole needs
calls           what holds for every call of a Python function
callables       a Python function on a grid, in the kind of number that its limits are
noise           how many digits its values really have
approximations  rationals that stand for irrational numbers
real_formulas, real_callables
                an integrand at any points, as such rationals
chunks, streaming, polynomials, settling
                many samples: on an executor, as sums, and until their digits are sure
samples         the public `sample`
"""
