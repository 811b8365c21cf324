import Bytes

type Number = [Bool]

carry :: Bool -> Number -> Number
carry False n = n
carry True [] = [True]
carry True (h : t) = not h : carry h t

addWith :: Bool -> Number -> Number -> Number
addWith c [] b = carry c b
addWith c a [] = carry c a
addWith c (x : xs) (y : ys) = let differ = x /= y in (differ /= c) : addWith (if differ then c else x) xs ys

compareFrom :: Ordering -> Number -> Number -> Ordering
compareFrom low [] [] = low
compareFrom _ [] _ = LT
compareFrom _ _ [] = GT
compareFrom low (x : xs) (y : ys) = compareFrom (if x then (if y then low else GT) else if y then LT else low) xs ys

less :: Number -> Number -> Bool
less a b = compareFrom EQ a b == LT

data Peano = Zero | Succ Peano

atMost :: Peano -> Peano -> Bool
atMost Zero _ = True
atMost _ Zero = False
atMost (Succ p) (Succ q) = atMost p q

data Heap a = Node Peano a (Heap a) (Heap a) | Tip

rank :: Heap a -> Peano
rank (Node r _ _ _) = r
rank Tip = Zero

join :: a -> Heap a -> Heap a -> Heap a
join item a b
  | atMost (rank b) (rank a) = Node (Succ (rank b)) item a b
  | otherwise = Node (Succ (rank a)) item b a

merge :: (a -> a -> Bool) -> Heap a -> Heap a -> Heap a
merge before = go
  where
    go Tip b = b
    go a Tip = a
    go a@(Node _ x al ar) b@(Node _ y bl br)
      | before y x = join y bl (go a br)
      | otherwise = join x al (go ar b)

type Multiples = Heap (Number, Number)

meld :: Multiples -> Multiples -> Multiples
meld = merge (\x y -> less (fst x) (fst y))

insert :: (Number, Number) -> Multiples -> Multiples
insert item = meld (Node (Succ Zero) item Tip Tip)

advance :: Number -> Bool -> Multiples -> (Bool, Multiples)
advance n _ (Node _ item left right)
  | not (less n (fst item)) = advance n False (insert (addWith False n (snd item), snd item) (meld left right))
advance _ isPrime heap = (isPrime, heap)

display :: Number -> [Byte] -> [Byte]
display n rest = foldl (\text digit -> [O, O, I, I, O, O, O, if digit then I else O] : text) rest n

number :: Number -> [Byte] -> Number
number n ([_, _, I, _, _, _, _, digit] : rest) = number ((digit == I) : n) rest
number n _ = n

sieve :: Number -> Number -> Multiples -> [Byte]
sieve limit n heap
  | less n limit = case advance n True heap of
      (True, heap') ->
        display n ([O, O, O, O, I, O, I, O] : sieve limit (carry True n) (insert (addWith False n n, n) heap'))
      (False, heap') -> sieve limit (carry True n) heap'
  | otherwise = []

main :: IO ()
main = interactBytes (\input -> sieve (number [] input) [False, True] Tip)
