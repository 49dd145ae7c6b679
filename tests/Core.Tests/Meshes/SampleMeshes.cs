namespace Coarsen.Core.Tests;

/// <summary>The unit square or cube in cells of each shape, with shuffled nodes, cells of both orientations and named parts.</summary>
internal static class SampleMeshes
{
    public static TheoryData<string> Shapes => ["triangles", "quadrilaterals", "mixed surface", "tetrahedra", "pyramids", "prisms", "hexahedra", "mixed volume"];

    /// <summary>The regions are west and east of x = 1/2, and the boundaries left and right. Inner nodes move by the jitter, in cells.</summary>
    public static Mesh Create(string shape, int n, double jitter = 0)
    {
        bool volume = shape is not ("triangles" or "quadrilaterals" or "mixed surface");
        var random = new Random(n);
        var cells = new List<Point[]>();
        for (int cell = 0; cell < n * n * (volume ? n : 1); cell++)
        {
            // Corner 8 is the centre of the cube.
            var low = new Point(cell % n, cell / n % n, cell / n / n);
            Point Corner(char k) => low.Plus(k == '8' ? new(0.5, 0.5, 0.5) : new("1256".Contains(k) ? 1 : 0, "2367".Contains(k) ? 1 : 0, k > '3' ? 1 : 0));
            foreach (string corners in Cut(shape, low).Split(' '))
            {
                string order = random.Next(2) == 0 ? "01234567" : corners.Length switch { 3 => "021", 4 => "0321", 5 => "03214", 6 => "021354", _ => "03214765" };
                cells.Add([.. order[..corners.Length].Select(k => Corner(corners[k - '0']))]);
            }
        }

        Point[] points = [.. cells.SelectMany(cell => cell).Distinct()];
        random.Shuffle(points);
        var numbers = points.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        double Move(double x) => (x + (x == 0 || x == n || 2 * x == n ? 0 : jitter * (random.NextDouble() - 0.5))) / n;
        Mesh plain = Of(volume ? 3 : 2, [.. points.Select(p => new Point(Move(p.X), Move(p.Y), Move(p.Z)))], [.. cells.Select(cell => cell.Select(p => numbers[p]).ToArray())]);
        IndexLists Side(double x) => IndexLists.Join([.. Faces(plain).Where(face => face.All(node => plain.Positions[node].X == x))]);
        int[] Half(bool west) => [.. Enumerable.Range(0, cells.Count).Where(cell => plain.Centroid(cell).X < 0.5 == west)];
        return new Mesh(plain.Dimension, plain.Points, plain.Elements)
        {
            Regions = [new("west", 1, Half(true)), new("east", 2, Half(false))],
            Boundaries = [new("left", 3, Side(0)), new("right", 4, Side(1))],
        };
    }

    public static Mesh Of(int dimension, Point[] points, params int[][] cells) =>
        new(dimension, [.. points.SelectMany(p => new[] { p.X, p.Y, p.Z })], IndexLists.Join(cells));

    public static Mesh Moved(Mesh mesh, Func<Point, Point> move) => Of(mesh.Dimension, [.. mesh.Positions.ToArray().Select(move)], [.. Lists(mesh.Elements)]);

    public static IEnumerable<int[]> Lists(IndexLists lists) => Enumerable.Range(0, lists.Count).Select(list => lists[list].ToArray());

    /// <summary>Every face of every element, with its corners in order around it.</summary>
    public static IEnumerable<int[]> Faces(Mesh mesh) => Lists(mesh.Elements).SelectMany(cell => Faces(mesh.Dimension, cell));

    public static IEnumerable<int[]> Faces(int dimension, int[] cell) => ((dimension, cell.Length) switch
    {
        (2, 3) => "01 12 20",
        (2, 4) => "01 12 23 30",
        (3, 4) => "021 013 032 123",
        (3, 5) => "0321 014 124 234 304",
        (3, 6) => "021 345 0143 1254 2035",
        _ => "0321 4567 0154 1265 2376 3047",
    }).Split(' ').Select(face => face.Select(k => cell[k - '0']).ToArray());

    private static string Cut(string shape, Point low) => shape switch
    {
        "triangles" => "012 023",
        "quadrilaterals" => "0123",
        "mixed surface" => Cut((low.X + low.Y) % 2 == 0 ? "triangles" : "quadrilaterals", low),
        "tetrahedra" => "0126 0156 0326 0376 0456 0476",
        "pyramids" => "01238 45678 01548 12658 23768 30478",
        "prisms" => "012456 023467",
        "hexahedra" => "01234567",
        _ when low.X % 2 == 0 => Cut(low.Y % 2 == 0 ? "hexahedra" : "pyramids", low),
        _ => low.Y % 2 == 0 ? Cut("prisms", low) : "0128 0238 4568 4678 01548 12658 23768 30478",
    };
}
