using Hmm.Data;
using Hmm.Latent.Models;

namespace Hmm;

// Training numbers the components in no particular order. These methods give them one.
public abstract partial class MixtureModel<T>
{
    private const string Unit = "component";

    /// <summary>Renumbers the components in place. Each keeps its parameters, so no likelihood changes.</summary>
    /// <param name="order">For each new component, the old one that it is.</param>
    /// <exception cref="ArgumentException">The order does not have each component once.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public void ReorderComponents(ReadOnlySpan<int> order)
    {
        int[] components = StateOrder.Checked(order, Components, Unit);
        ModelDocument file = ToDocument();
        Reorder(file.Vector, "weights", "noiseVariances");
        Reorder(file.Matrix, "means", "covariances", "probabilities");
        Reorder(file.Matrices, "loadings");
        Take(file);

        // A member with fewer rows, such as a tied covariance, belongs to all components.
        void Reorder<TRow>(Func<string, TRow[]> read, params string[] members)
        {
            foreach (TRow[] rows in members.Where(file.Has).Select(read).Where(rows => rows.Length == Components))
            {
                StateOrder.Apply(rows, components).CopyTo(rows, 0);
            }
        }
    }

    /// <summary>Renumbers the components in place, in the ascending order of a key. Equal keys keep their order.</summary>
    /// <param name="key">Gives the key of a component, by its old number.</param>
    /// <returns>For each new component, the old one that it is.</returns>
    /// <exception cref="ArgumentException">A key is NaN.</exception>
    /// <exception cref="InvalidOperationException">The model has no parameters.</exception>
    public int[] SortComponents(Func<int, double> key)
    {
        int[] order = StateOrder.Ascending(key, Components, Unit);
        ReorderComponents(order);
        return order;
    }

    /// <summary>Renumbers the components in place so that they mean what those of an earlier model did.</summary>
    /// <param name="earlier">A mixture with as many components.</param>
    /// <param name="data">Rows that both can explain. The order chosen makes them agree on the most of these.</param>
    /// <returns>For each new component, the old one that it is.</returns>
    /// <exception cref="ArgumentException">The sizes differ, or there is no row.</exception>
    /// <exception cref="ImpossibleSequenceException">Either model gives a row probability 0.</exception>
    public int[] MatchComponents(MixtureModel<T> earlier, ReadOnlySpan<T> data)
    {
        ArgumentNullException.ThrowIfNull(earlier);
        if ((earlier.Components, earlier.Dimensions) != (Components, Dimensions))
        {
            throw Checks.Fault(nameof(earlier), $"must have {Components} components and {Dimensions} dimensions, as this has");
        }

        if (data.IsEmpty)
        {
            throw Checks.Fault(nameof(data), $"has no row on which to compare the components");
        }

        int[] order = StateOrder.Matching(
            earlier.Responsibilities(data).Responsibilities, Responsibilities(data).Responsibilities, Components);
        ReorderComponents(order);
        return order;
    }
}
