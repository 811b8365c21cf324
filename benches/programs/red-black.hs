import Bytes

compareBits :: Bit -> Bit -> Ordering
compareBits O I = LT
compareBits I O = GT
compareBits _ _ = EQ

lexical :: (a -> a -> Ordering) -> [a] -> [a] -> Ordering
lexical order = go
  where
    go (x : xs) (y : ys) = order x y <> go xs ys
    go (_ : _) [] = GT
    go [] (_ : _) = LT
    go [] [] = EQ
{-# INLINE lexical #-}

data Colour = Red | Black

data Tree = Leaf | Node Colour Tree [Byte] Tree

balanceLeft, balanceRight :: Tree -> [Byte] -> Tree -> Tree
balanceLeft (Node Red (Node Red p y q) x b) k r = Node Red (Node Black p y q) x (Node Black b k r)
balanceLeft (Node Red a x (Node Red p y q)) k r = Node Red (Node Black a x p) y (Node Black q k r)
balanceLeft l k r = Node Black l k r
balanceRight l k (Node Red (Node Red p y q) x b) = Node Red (Node Black l k p) y (Node Black q x b)
balanceRight l k (Node Red a x (Node Red p y q)) = Node Red (Node Black l k a) x (Node Black p y q)
balanceRight l k r = Node Black l k r

insert :: [Byte] -> Tree -> Tree
insert word root = case into root of
  Leaf -> Leaf
  Node _ l k r -> Node Black l k r
  where
    into Leaf = Node Red Leaf word Leaf
    into tree@(Node colour l k r) = case (lexical (lexical compareBits) word k, colour) of
      (LT, Red) -> Node Red (into l) k r
      (LT, Black) -> balanceLeft (into l) k r
      (EQ, _) -> tree
      (GT, Red) -> Node Red l k (into r)
      (GT, Black) -> balanceRight l k (into r)

pieces :: [Byte] -> [[Byte]]
pieces = foldr step [[]]
  where
    step byte@(_ : I : _) rest = case rest of word : others -> (byte : word) : others
    step _ rest = [] : rest

display :: Tree -> [Byte] -> [Byte]
display Leaf rest = rest
display (Node _ l k r) rest = display l (k ++ [O, O, O, O, I, O, I, O] : display r rest)

main :: IO ()
main = interactBytes (\input -> display (foldl (flip insert) Leaf (pieces input)) [])
