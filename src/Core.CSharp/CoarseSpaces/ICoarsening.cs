namespace Coarsen.Core;

/// <summary>One level's tentative prolongator, with the coarsening's policy for the levels below.</summary>
/// <remarks>Its rows may lie on several processes, which then use each member together.</remarks>
internal interface ICoarsening
{
    /// <summary>The columns of the prolongator, on all processes.</summary>
    long CoarseRows { get; }

    /// <summary>The coarse rows at which a multilevel method stops coarsening.</summary>
    int Coarsest { get; }

    /// <summary>Whether a level, this far below the finest, relaxes with twice the degree.</summary>
    bool RelaxesLonger(LevelMatrix level, LevelMatrix finest, int depth);

    /// <summary>The smoothed prolongator, its transpose and the coarse matrix.</summary>
    Transfer Smooth(LevelMatrix a, Recipe recipe);

    /// <summary>The same construction on the coarse matrix. A partition joins this many aggregates into one.</summary>
    ICoarsening Next(LevelMatrix coarse, double ratio);
}
