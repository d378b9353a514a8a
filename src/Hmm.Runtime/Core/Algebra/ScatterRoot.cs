using System.Runtime.CompilerServices;
using Hmm.CompilerServices;

namespace Hmm.Core;

/// <summary>
/// A sum of outer products, Σ y yᵀ, kept as its triangular root. A state that wanders 1e8 times as far as it moves in a step
/// would leave no digit of the noise in the sum itself, but leaves eight in the root.
/// </summary>
internal unsafe struct ScatterRoot
{
    /// <summary>The least number of vectors that can be added between two reductions to a triangle.</summary>
    private const int PendingVectors = 96;

    /// <summary>The root so far, and then the vectors that have been added since.</summary>
    private readonly Panel _array;
    private readonly Panel _root;
    private int _used;

    public ScatterRoot(int size, ref BufferLayout layout)
    {
        _array = Panel.Take(ref layout, size, size + Math.Max(size, PendingVectors));
        _root = Panel.Take(ref layout, size, size);
    }

    /// <summary>Starts a sum in scratch memory, which the caller must dispose of.</summary>
    public static Scratch Rent(int size, out ScatterRoot sum)
    {
        var layout = new BufferLayout(null);
        sum = new ScatterRoot(size, ref layout);
        var scratch = new Scratch(layout.Bytes);
        layout = new BufferLayout(scratch.Pointer);
        sum = new ScatterRoot(size, ref layout);
        return scratch;
    }

    /// <summary>Adds <paramref name="factor"/> times one sum to another. Each is its root's columns, end to end.</summary>
    public static void Add(Span<double> target, ReadOnlySpan<double> source, int size, double factor)
    {
        using Scratch scratch = Rent(size, out ScatterRoot sum);
        sum.AddRoot(target, 1);
        sum.AddRoot(source, Math.Sqrt(factor));
        sum.Store(target);
    }

    /// <summary>Adds a vector of zeros, for the caller to fill before adding another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Next()
    {
        if (_used == _array.Columns)
        {
            Reduce();
        }

        Panel vector = _array.ColumnsFrom(_used++, 1);
        vector.Clear();
        return vector.Values;
    }

    public void Store(Span<double> target)
    {
        // As many vectors as there are rows are a root already, and keep their bits.
        if (_used != _root.Columns)
        {
            Reduce();
        }

        _array.ColumnsFrom(0, _used).StoreColumns(target);
    }

    /// <summary>Sets <c>target = scale × source</c>, and returns the end of the target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double* Put(double* target, double* source, int count, double scale)
    {
        for (nint i = 0; i < count; i++)
        {
            target[i] = scale * source[i];
        }

        return target + count;
    }

    private void AddRoot(ReadOnlySpan<double> root, double scale)
    {
        int size = _root.Rows;
        if (!root[..(size * size)].ContainsAnyExcept(0))
        {
            return;
        }

        fixed (double* columns = root)
        {
            for (int j = 0; j < size; j++)
            {
                Put(Next(), columns + (j * size), size, scale);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Reduce()
    {
        Roots.Triangularize(_array.ColumnsFrom(0, _used), _root);
        _root.CopyTo(_array);
        _used = _root.Columns;
    }
}
