% Pseudo-random data, so that `-D "n=50; seed=1"` is a whole instance. `annealing.py` draws the same numbers.
int: n;
int: seed;
function int: mix(int: x) = (x * x + 7 * x + 4099) mod 1000003;
function int: draw(int: a, int: b, int: low, int: high) =
  low + mix(mix(mix((seed * 7561 + a * 9973 + b * 499) mod 1000003) + a) + b) mod (high - low + 1);
