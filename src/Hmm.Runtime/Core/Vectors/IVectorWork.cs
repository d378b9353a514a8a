namespace Hmm.Core;

/// <summary>Work that is written once for every vector width. <see cref="Lanes.Dispatch"/> chooses the width.</summary>
internal interface IVectorWork
{
    void RunAtWidth<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes>;
}
