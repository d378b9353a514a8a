namespace Hmm.Generator.Text;

/// <summary>Hashes for generated names, which are the same on every machine and in every run.</summary>
internal static class Fingerprint
{
    /// <summary>The 32-bit FNV-1a hash, in hexadecimal.</summary>
    public static string Short(string text) =>
        $"{text.Aggregate(2166136261, (sum, letter) => unchecked((sum ^ letter) * 16777619)):x8}";

    /// <summary>The 64-bit FNV-1a hash, in hexadecimal.</summary>
    public static string Long(string text) =>
        $"{text.Aggregate(14695981039346656037, (sum, letter) => unchecked((sum ^ letter) * 1099511628211)):x16}";
}
