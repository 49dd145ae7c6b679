namespace Coarsen.Core;

/// <summary>The physical groups of each point, curve, surface and volume of a Gmsh 4 model.</summary>
internal sealed class GmshEntities
{
    private readonly Dictionary<(int Dimension, int Tag), int[]> groups = [];

    public bool HasVolumes => groups.Keys.Any(entity => entity.Dimension == 3);

    public int[] GroupsOf(int dimension, int tag) => groups.GetValueOrDefault((dimension, tag), []);

    /// <summary>Reads the body of $Entities or $PartitionedEntities.</summary>
    public void Read(GmshFields fields, bool partitioned)
    {
        if (partitioned)
        {
            ReadPartitionHeader(fields);
        }

        int[] counts = [.. Enumerable.Range(0, 4).Select(_ => fields.Count("a number of entities"))];
        for (int dimension = 0; dimension < counts.Length; dimension++)
        {
            for (int k = 0; k < counts[dimension]; k++)
            {
                int tag = fields.Int("an entity's tag");
                int parentDimension = dimension;
                if (partitioned)
                {
                    parentDimension = fields.Int("the dimension of an entity's parent");
                    fields.Int("the tag of an entity's parent");
                    ReadTags(fields, "a partition");
                }

                fields.SkipReals(dimension == 0 && fields.Version > 4 ? 3 : 6, "an entity's bounding box");
                List<int> physical = ReadTags(fields, "a physical tag");
                if (dimension > 0)
                {
                    ReadTags(fields, "the tag of a bounding entity");
                }

                // An interface between partitions repeats the groups of the entity that it cuts, but is in none of them.
                // A sign gives only the orientation.
                groups[(dimension, tag)] = parentDimension > dimension ? [] : [.. physical.Select(Unsigned).Distinct()];
            }
        }
    }

    public static int Unsigned(int tag) => tag < 0 ? -tag : tag;

    private static void ReadPartitionHeader(GmshFields fields)
    {
        bool old = fields.Version == 4;
        _ = old ? fields.Int("the number of partitions") : fields.Count("the number of partitions");
        for (int ghosts = old ? fields.Int("the number of ghost entities") : fields.Count("the number of ghost entities"); ghosts > 0; ghosts--)
        {
            fields.Int("the tag of a ghost entity");
            fields.Int("a partition");
        }
    }

    private static List<int> ReadTags(GmshFields fields, string what)
    {
        List<int> tags = [];
        for (int count = fields.Count("a number of tags"); count > 0; count--)
        {
            tags.Add(fields.Int(what));
        }

        return tags;
    }
}
