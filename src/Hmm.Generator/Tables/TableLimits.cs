namespace Hmm.Generator.Tables;

/// <summary>The sizes beyond which the package refuses a table. A test holds the two to the same bounds.</summary>
internal static class TableLimits
{
    public const int MostLags = 256, MostSymbols = 1 << 16, MostHistories = 1024, MostVaryingStates = 64;
}
