using System.Runtime.InteropServices;

namespace Coarsen.Core.Tests;

/// <summary>Arrays that the installed SciPy writes or reads, in every type and layout.</summary>
public class ArrayPeerTests : FileTest
{
    private const string Python = "/usr/bin/python3";

    // Each line of the output is a file, a variable, and either the words of a refusal or the expected array's file.
    private const string Script = """
        import glob, itertools, os, sys, warnings, numpy as np, scipy.io, scipy.sparse as sp
        os.chdir(sys.argv[1])
        warnings.simplefilter("ignore")
        count = itertools.count()
        def expect(path, array, variable=""):
            array, truth = np.asarray(array.toarray() if sp.issparse(array) else array, float), f"{next(count)}.bin"
            array.T.copy().tofile(truth)
            print(path, variable, truth, sep="|")
        def refuse(path, *words):
            print(path, "", *words, sep="|")

        a = np.random.default_rng(1).integers(0, 100, (4, 6)) * (np.arange(24).reshape(4, 6) % 5 != 1)
        for kind, order, layout in itertools.product("?bhilBHILefdg", "<>", "CF"):
            values = a / 7 - 3 if kind in "efdg" else a - 50 if kind in "bhil" else a
            array = np.array(values, order + kind, order=layout)
            name = f"{next(count)}.npy"
            with open(name, "wb") as file:
                np.lib.format.write_array(file, array, (1 + next(count) % 3, 0))
            expect(name, array)
        for form, kind in itertools.product(["csr", "csc", "coo", "bsr", "dia"], "?ifd"):
            matrix = sp.csr_matrix(a.astype(kind))
            matrix = matrix.tobsr((2, 3)) if form == "bsr" else matrix.asformat(form)
            matrix.data = np.asfortranarray(matrix.data) if kind == "f" else matrix.data
            sp.save_npz(name := f"{next(count)}.npz", matrix, compressed=kind == "d")
            expect(name, matrix)
        parts = np.array([0.1, 0.2, 0.7, 0, 5], "f"), np.array([2, 0, 2, 1, 0], "q"), np.array([0, 4, 5, 5], "q")
        for form in [sp.csr_matrix, sp.csc_matrix]:
            sp.save_npz(name := f"{next(count)}.npz", form(parts, (3, 3)))
            expect(name, form(parts, (3, 3)))
        np.savez("by-hand.npz", data=parts[0], indices=parts[1], indptr=parts[2], shape=(3, 3))
        expect("by-hand.npz", sp.csr_matrix(parts, (3, 3)))
        sp.save_npz("padded.npz", padded := sp.dia_matrix(([[np.nan, 1, 2], [3, 4, np.nan]], [1, -1]), (3, 3)))
        expect("padded.npz", [[0, 1, 0], [3, 0, 2], [0, 4, 0]])
        np.savez_compressed("long.npz", long := np.arange(400000) % 3)
        expect("long.npz", long)

        np.savez("two.npz", K=np.eye(3), M=np.eye(3))
        refuse("two.npz", "'K' (3 × 3) and 'M'", "Variable")
        np.savez("pickled.npz", A=sp.eye(3).tocsr(), n=3, points=np.ones((3, 2)))
        refuse("pickled.npz", "pickled", "save_npz")
        np.save("pickled.npy", sp.eye(3).tocsr())
        refuse("pickled.npy", "pickled", "save_npz")
        sp.save_npz("complex.npz", sp.eye(3).tocsr() * 1j)
        refuse("complex.npz", "complex")
        for name, array, word in [
                ("fields", np.zeros((2, 2), "i,d"), "structured"), ("cube", np.ones((2, 2, 2)), "3 dim"),
                ("nan", [[1, 0], [np.nan, 1]], "row 1, column 0"), ("dates", np.zeros((2, 2), "M8[s]"), "dtype")]:
            np.save(name + ".npy", array)
            refuse(name + ".npy", word)
        scipy.io.savemat("none.mat", {"n": 3, "b": np.ones(3)})
        refuse("none.mat", "no matrix", "'b' (1 × 3)")
        scipy.io.savemat("two.mat", {"K": sp.eye(3).tocsc(), "M": sp.eye(3).tocsc()})
        refuse("two.mat", "'K' (3 × 3) and 'M'", "Variable")

        # SciPy ships files that MATLAB 4 to 8 wrote, on machines of both byte orders.
        def walk(path, name, value):
            if sp.issparse(value) or (type(value) is np.ndarray and value.ndim == 2 and value.size > 0):
                if value.dtype.kind in "fiub":
                    expect(path, value, name)
                elif value.dtype.names and value.size == 1:
                    for field in value.dtype.names:
                        walk(path, f"{name}.{field}", value[0, 0][field])
                elif value.dtype == object:
                    for k, item in enumerate(value.ravel("F")):
                        walk(path, f"{name}{{{k + 1}}}", item)
        folder = os.path.dirname(scipy.io.matlab.__file__) + "/tests/data/"
        for path in sum((glob.glob(folder + stem + ".mat") for stem in ["test*", "*_endian", "logical*", "some*"]), []):
            version = scipy.io.matlab.matfile_version(path)[0]
            if version != 1:
                refuse(path, "7.3" if version == 2 else "version 4", "-v7")
            elif "complex" in path:
                refuse(path, "complex" if "sparse" in path else "no matrix")
            else:
                for name, value in scipy.io.loadmat(path).items():
                    if not name.startswith("__"):
                        walk(path, name, value)
        """;

    [Fact]
    public void ArraysEqualSciPysReading()
    {
        Outside.Need(File.Exists(Python), "Python with SciPy");
        string[] cases = Outside.Run(Python, "-X", "utf8", Save(Script, "peer.py"), Folder).Trim().Split('\n');
        Assert.InRange(cases.Length, 80, 1000);
        Assert.All(cases.Select(line => line.Split('|')), fields =>
        {
            string path = Path.Combine(Folder, fields[0]);
            if (!fields[2].EndsWith(".bin", StringComparison.Ordinal))
            {
                Refused(path, InputFile.Read, fields[2..]);
                return;
            }

            var options = new ReadOptions { Variable = fields[1] == "" ? null : fields[1] };
            double[] ours = [.. InputFile.ReadColumnsFile(path, options).Values.SelectMany(column => column)];
            Assert.Equal(MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(PathOf(fields[2]))).ToArray(), ours);
        });
    }
}
