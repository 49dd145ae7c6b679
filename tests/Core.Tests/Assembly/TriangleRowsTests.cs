namespace Coarsen.Core.Tests;

public class TriangleRowsTests
{
    [Theory]
    [InlineData(3, 0)]
    [InlineData(8, 0)]
    [InlineData(9, 0)]
    [InlineData(300, 0)]
    [InlineData(4, 6)]
    [InlineData(20, 5)]
    public void AWheelOfAnyValenceHasTheSumOfItsElements(int spokes, int refinements)
    {
        Point[] points = [.. Enumerable.Range(0, spokes).Select(k => new Point(double.CosPi(2.0 * k / spokes), double.SinPi(2.0 * k / spokes), 0)), default];
        int[][] cells = [.. Enumerable.Range(0, spokes).Select(k => new[] { k, spokes, (k + 1) % spokes })];
        var random = new Random(spokes);
        random.Shuffle(cells);
        Mesh mesh = SampleMeshes.Of(2, points, cells).Refine(refinements);
        var numbering = Numbering.Without([.. Enumerable.Range(0, mesh.NodeCount).Select(node => node != spokes && random.Next(3) == 0)]);
        double[] values = Dense.RandomVector(mesh.NodeCount, 1);
        var elements = new DiffusionElements(mesh, Coefficient.Function(p => 2 + p.X).On(mesh), p => p.Y);

        var sums = new SortedDictionary<(int Row, int Column), double>();
        double[] load = new double[numbering.Unknowns], lift = new double[numbering.Unknowns], matrix = new double[9], shares = new double[3];
        for (int element = 0; element < mesh.ElementCount; element++)
        {
            elements.Compute(element, matrix, shares);
            for (int k = 0; k < 9; k++)
            {
                int row = numbering.UnknownOf[mesh.Elements[element][k / 3]], node = mesh.Elements[element][k % 3], column = numbering.UnknownOf[node];
                if (row >= 0)
                {
                    sums[(row, column)] = sums.GetValueOrDefault((row, column)) + matrix[k];
                    load[row] += column == row ? shares[k / 3] : 0;
                    lift[row] += column < 0 ? matrix[k] * values[node] : 0;
                }
            }
        }

        var assembled = new Assembler(elements, numbering.UnknownOf, numbering.Unknowns, values);
        CsrMatrix a = assembled.Matrix;
        Assert.Equal(
            sums.Where(entry => entry.Key.Column >= 0 && entry.Value != 0).Select(entry => (entry.Key.Row, entry.Key.Column, entry.Value)),
            Enumerable.Range(0, a.RowCount).SelectMany(row => Enumerable.Range(a.Starts[row], a.ColumnsOf(row).Length).Select(k => (row, a.Indices[k], a.Entries[k]))));
        Assert.Equal(load, assembled.Load);
        Assert.Equal(lift, assembled.Lift!, (expected, actual) => Math.Abs(expected - actual) < 1e-12);
    }
}
