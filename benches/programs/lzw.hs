import Bytes

type Code = [Bit]

data Trie = Branch Trie Trie | Value Code | Empty

find :: [Bit] -> Trie -> Maybe Code
find key (Branch l r) = case key of
  O : rest -> find rest l
  I : rest -> find rest r
find _ (Value x) = Just x
find _ Empty = Nothing

insert :: [Bit] -> Code -> Trie -> Trie
insert [] x _ = Value x
insert (bit : rest) x trie = case trie of
  Branch l r -> descend l r
  Value _ -> trie
  Empty -> descend Empty Empty
  where
    descend l r = if bit == O then Branch (insert rest x l) r else Branch l (insert rest x r)

next :: Code -> Maybe Code
next (O : rest) = Just (I : rest)
next (I : rest) = (O :) <$> next rest
next [] = Nothing

zeros :: [Bit]
zeros = [O, O, O, O, O, O, O, O]

codeOf :: Byte -> Code
codeOf = foldl (flip (:)) zeros

emit :: Code -> [Byte] -> [Byte]
emit (a : b : c : d : e : f : g : h : high) rest = [a, b, c, d, e, f, g, h] : high : rest

compress :: Trie -> Code -> Code -> [Byte] -> [Byte]
compress _ _ code [] = emit code []
compress table latest code (byte : rest) = case find key table of
  Just longer -> compress table latest longer rest
  Nothing -> emit code $ case next latest of
    Just fresh -> compress (insert key fresh table) fresh (codeOf byte) rest
    Nothing -> compress table latest (codeOf byte) rest
  where
    key = byte ++ code

main :: IO ()
main = interactBytes $ \input -> case input of
  byte : rest -> compress Empty (map (const I) zeros ++ zeros) (codeOf byte) rest
  [] -> []
