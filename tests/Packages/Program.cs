// Run by .ci/packages, outside the checkout, with Coarsen.Core alone.
using System;
using System.Linq;
using Coarsen.Core;

// tridiag(−1, 2, −1) with b = 1 has xᵢ = i(n + 1 − i)/2.
const int n = 1000;
var entries = (from i in Enumerable.Range(0, n) from j in new[] { i - 1, i, i + 1 } where j is >= 0 and < n select (i, j)).ToArray();
CsrMatrix a = CsrMatrix.FromTriplets(n, n, [.. entries.Select(e => e.i)], [.. entries.Select(e => e.j)], [.. entries.Select(e => e.i == e.j ? 2.0 : -1.0)]);
Solution solution = Auto.Create(LinearSystem.FromMatrix(a)).Solve();
Console.WriteLine(solution);
return solution.Status == SolveStatus.Converged && Math.Abs((solution.X[499] / (500 * 501 / 2)) - 1) < 1e-6 ? 0 : 1;
