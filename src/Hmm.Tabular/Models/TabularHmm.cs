namespace Hmm;

/// <summary>x</summary>
public partial class TabularHmm;
