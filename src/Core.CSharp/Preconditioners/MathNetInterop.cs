using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.LinearAlgebra.Solvers;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Coarsen.Core;

/// <summary>Matrices, vectors and preconditioners to and from Math.NET Numerics.</summary>
public static class MathNetInterop
{
    /// <summary>A copy of a dense, sparse or diagonal Math.NET matrix.</summary>
    public static CsrMatrix ToCsr(this Matrix<double> matrix)
    {
        var storage = Require.NotNull(matrix).Storage as SparseCompressedRowMatrixStorage<double>
            ?? SparseCompressedRowMatrixStorage<double>.OfMatrix(matrix.Storage);
        return CsrMatrix.FromCsr(matrix.ColumnCount, storage.RowPointers, storage.ColumnIndices.AsSpan(0, storage.ValueCount), storage.Values.AsSpan(0, storage.ValueCount));
    }

    /// <summary>A copy as a sparse Math.NET matrix.</summary>
    public static Matrix<double> ToMathNet(this CsrMatrix matrix)
    {
        var result = new SparseMatrix(Require.NotNull(matrix).RowCount, matrix.ColumnCount);
        var storage = (SparseCompressedRowMatrixStorage<double>)result.Storage;
        matrix.Starts.CopyTo(storage.RowPointers, 0);
        (storage.ColumnIndices, storage.Values) = ([.. matrix.Indices], [.. matrix.Entries]);
        return result;
    }

    /// <summary>Solves by conjugate gradients for a Math.NET vector.</summary>
    public static Solution SolveVector(this Preconditioner preconditioner, Vector<double> b, SolveOptions? options = null) =>
        Require.NotNull(preconditioner).Solve(Require.NotNull(b).ToArray(), options);

    /// <summary>A copy of the solution as a Math.NET vector.</summary>
    public static Vector<double> ToMathNet(this Solution solution) => DenseVector.OfArray(Require.NotNull(solution).X);

    /// <summary>The preconditioner, for Math.NET's iterative solvers on the matrix of <see cref="LinearSystem.GetMatrix"/> or on the input matrix.</summary>
    public static IPreconditioner<double> ToMathNet(this Preconditioner preconditioner) => new Adapter(Require.NotNull(preconditioner));

    private sealed class Adapter(Preconditioner preconditioner) : IPreconditioner<double>
    {
        private readonly int[] unknownRows = preconditioner.System.GetUnknownRows();

        public void Initialize(Matrix<double> matrix)
        {
            if (matrix.RowCount != preconditioner.System.Size)
            {
                Require.Length(matrix.RowCount, unknownRows.Length, "A column of the matrix");
            }
        }

        /// <summary>On the input matrix, a fixed row passes through unchanged.</summary>
        public void Approximate(Vector<double> rhs, Vector<double> lhs)
        {
            double[] values = rhs.ToArray();
            if (values.Length == unknownRows.Length || values.Length != preconditioner.System.Size)
            {
                preconditioner.Apply(values, values);
            }
            else
            {
                double[] unknowns = Arrays.Gather(values, unknownRows);
                preconditioner.Apply(unknowns, unknowns);
                for (int i = 0; i < unknowns.Length; i++)
                {
                    values[unknownRows[i]] = unknowns[i];
                }
            }

            lhs.SetValues(values);
        }
    }
}
