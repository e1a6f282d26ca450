"""How many words a Hamming ball holds, and so how few balls can cover the cube."""


def volume(length: int, radius: int) -> int:
    """V(n, r): the number of words within distance r of a word of n bits."""
    if 2 * radius >= length:
        return (
            (1 << length) - volume(length, length - radius - 1) if radius < length else 1 << length
        )
    total = layer = 1
    for distance in range(radius):
        layer = layer * (length - distance) // (distance + 1)
        total += layer
    return total


def sphere_bound(length: int, radius: int) -> int:
    return -(-(1 << length) // volume(length, radius))
