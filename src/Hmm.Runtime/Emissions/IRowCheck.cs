namespace Hmm.Emissions;

/// <summary>An emission whose steps are rows, which it checks against those before them and names by their number.</summary>
internal interface IRowCheck<T>
{
    /// <summary>Checks consecutive rows of a stream, the first of which has the number <paramref name="firstRow"/>.</summary>
    void ValidateRows(ReadOnlySpan<T> rows, long firstRow);
}
