using System.Runtime.InteropServices;

namespace Coarsen.Core;

/// <summary>
/// The nodes and elements of one scope, added to the mesh, and the way from their numbers to their places.
/// </summary>
internal sealed class AbaqusInstance
{
    private readonly AbaqusScope scope;
    private readonly AbaqusCells cells;
    private readonly List<AbaqusElementType> types;
    private readonly NodeNumbers nodeNumbers;
    private readonly int firstNode;
    private readonly int[] nodes;
    private readonly int[] places;
    private NodeNumbers? elementNumbers;

    [MethodImpl(Jit.Hot)]
    public AbaqusInstance(AbaqusScope scope, List<AbaqusElementType> types, MeshDraft mesh, CollapsedCells adder)
    {
        (this.scope, cells, this.types, firstNode) = (scope, scope.Cells, types, mesh.NodeCount);
        nodeNumbers = new NodeNumbers(cells.NodeNumbers.Span, null);
        Span<Point> points = MemoryMarshal.Cast<double, Point>(mesh.Points.Append(cells.Points.Count));
        MemoryMarshal.Cast<double, Point>(cells.Points.Span).CopyTo(points);
        foreach (ref Point point in points)
        {
            point = scope.Place(point);
            if (!double.IsFinite(point.X + point.Y + point.Z))
            {
                throw Require.Error($"a node must have finite coordinates, but is placed at {point}.");
            }
        }

        nodes = Arrays.Uninitialized<int>(cells.Nodes.Count);
        places = Arrays.Filled(cells.Types.Count, -1);
        AddElements(mesh, adder);
    }

    /// <summary>How many listed numbers were those of no node or element.</summary>
    public int Missing { get; private set; }

    public AbaqusElementType TypeOf(int element) => types[cells.Types.Span[element]];

    /// <summary>The element's place in the mesh's list of its dimension, or −1 if it is left out.</summary>
    public int PlaceOf(int element) => places[element];

    [MethodImpl(Jit.Inline)]
    public Span<int> NodesOf(int element) => nodes.AsSpan(Start(element)..cells.Ends.Span[element]);

    public string NameOf(int element) =>
        Invariant(
            $"element {cells.ElementNumbers.Span[element]}{(scope.Name.Length > 0 ? $" of '{scope.Name}'" : "")}");

    /// <summary>The mesh's nodes, or this scope's elements, that a list names. A range may have gaps.</summary>
    [MethodImpl(Jit.Hot)]
    public List<int> Resolve(AbaqusMembers members)
    {
        ReadOnlySpan<long> all = members.OfNodes ? cells.NodeNumbers.Span : cells.ElementNumbers.Span;
        NodeNumbers numbers = members.OfNodes ? nodeNumbers : elementNumbers ??= new(all, null, "elements");
        int offset = members.OfNodes ? firstNode : 0;
        List<int> found = [];
        bool Take(long number)
        {
            int place = numbers.Find(number);
            if (place >= 0)
            {
                found.Add(offset + place);
            }

            return place >= 0;
        }

        foreach (long number in members.Numbers.Span)
        {
            Missing += Take(number) ? 0 : 1;
        }

        foreach ((long first, long last, long step) in members.Ranges)
        {
            // A range that is longer than the list of numbers is tested against that list.
            Setup.ThrowIfCancelled();
            long count = ((last - first) / step) + 1;
            for (int k = 0; k < Math.Min(count, all.Length); k++)
            {
                long number = count <= all.Length ? first + (k * step) : all[k];
                _ = number >= first && number <= last && (number - first) % step == 0 && Take(number);
            }
        }

        return found;
    }

    /// <summary>
    /// Abaqus lists the middle node of a line second, and meshio last, so the ends are those furthest apart.
    /// </summary>
    private static void PutEndsFirst(ReadOnlySpan<Point> points, Span<int> line)
    {
        static double Length(Point a, Point b) => a.Minus(b).Dot(a.Minus(b));
        if (Length(points[line[0]], points[line[2]]) > Length(points[line[0]], points[line[1]]))
        {
            (line[1], line[2]) = (line[2], line[1]);
        }
    }

    [MethodImpl(Jit.Inline)]
    private int Start(int element) => element == 0 ? 0 : cells.Ends.Span[element - 1];

    [MethodImpl(Jit.Hot)]
    private void AddElements(MeshDraft mesh, CollapsedCells adder)
    {
        (AbaqusElementType? Named, int Count, CellType? Type) last = default;
        for (int element = 0; element < places.Length; element++)
        {
            AbaqusElementType named = TypeOf(element);
            Span<int> own = NodesOf(element);
            ReadOnlySpan<long> numbers = cells.Nodes.Span.Slice(Start(element), own.Length);
            for (int k = 0; k < own.Length; k++)
            {
                // A beam may name a node, or 0, that only orients it.
                own[k] = nodeNumbers.Find(numbers[k]) is >= 0 and int node ? firstNode + node
                    : named.Shape == CellShape.Line && k >= named.Nodes ? own[0]
                    : throw Require.Error($"{NameOf(element)} has node {numbers[k]}, which no *NODE defines.");
            }

            if (named.Shape is not CellShape shape)
            {
                continue;
            }

            if (shape == CellShape.Line && named.Nodes == 3)
            {
                PutEndsFirst(MemoryMarshal.Cast<double, Point>(mesh.Points.Span), own);
            }

            own = shape == CellShape.Line ? own[..2] : own;
            if (!ReferenceEquals(last.Named, named) || last.Count != own.Length)
            {
                Setup.ThrowIfCancelled();
                last = (named, own.Length, CellType.WithNodes(shape, own.Length) ?? throw Require.Error(
                    $"{NameOf(element)} has {own.Length} nodes, but one of the type {named.Name} has {named.Nodes}."));
            }

            int place = mesh.Cells[shape.Dimension].Count;
            places[element] = adder.Add(last.Type!, own, cells.ElementNumbers.Span[element]) ? place : -1;
        }
    }
}
